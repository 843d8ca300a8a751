find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

add_subdirectory(plot)

# This code runs once, and optimising CLI11 and JSON takes far longer than it saves.
fracheat_add_objects(fracheat_verbs 0
  analyze.cpp
  arguments.cpp
  collector.cpp
  console.cpp
  converge.cpp
  eval.cpp
  fit.cpp
  json.cpp
  launch.cpp
  main.cpp
  refinement.cpp
  same_input.cpp
  solve.cpp
  trace.cpp)
target_link_libraries(fracheat_verbs
  PRIVATE fracheat_io CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
set_source_files_properties(collector.cpp refinement.cpp PROPERTIES COMPILE_OPTIONS
                            $<$<CONFIG:Release>:-O2>)

add_executable(fracheat_command)
set_target_properties(fracheat_command PROPERTIES OUTPUT_NAME fracheat)
target_link_libraries(fracheat_command PRIVATE fracheat_verbs fracheat_io)
