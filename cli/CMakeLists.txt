find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(muparser REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tomlplusplus REQUIRED)

add_subdirectory(files)
add_subdirectory(plot)

# Formulas and problem files, which the tests and the fuzzers link too.
add_library(fracheat_problems STATIC
  formula/formula.cpp
  formula/graph.cpp
  formula/operations.cpp
  formula/parse.cpp
  formula/program.cpp
  formula/separate.cpp
  formula/syntax.cpp
  problem/data.cpp
  problem/document.cpp
  problem/entry.cpp
  problem/keys.cpp
  problem/matrices.cpp
  problem/meshes.cpp
  problem/nesting.cpp
  problem/options.cpp
  problem/problem_file.cpp
  problem/reader.cpp
  words.cpp)
fracheat_set_source_options(fracheat_problems)
target_link_libraries(fracheat_problems
  PUBLIC fracheat_files
  PRIVATE fmt::fmt muparser::muparser tomlplusplus::tomlplusplus)

add_executable(fracheat_command
  analyze.cpp
  arguments.cpp
  collector.cpp
  console.cpp
  converge.cpp
  eval.cpp
  json.cpp
  launch.cpp
  main.cpp
  refinement.cpp
  solve.cpp
  trace.cpp)
fracheat_set_source_options(fracheat_command)
set_target_properties(fracheat_command PROPERTIES OUTPUT_NAME fracheat)
target_link_libraries(fracheat_command
  PRIVATE fracheat_problems CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
