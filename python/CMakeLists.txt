# The extension module fracheat._core. pyproject.toml adds the Python files to it.

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS
  bindings/calculus.cpp
  bindings/errors.cpp
  bindings/module.cpp
  bindings/problem.cpp
  bindings/results.cpp
  bindings/solvers.cpp
  bindings/values.cpp)
fracheat_set_source_options(_core)
set_target_properties(_core PROPERTIES UNITY_BUILD ${FRACHEAT_UNITY_BUILD})
# The work is done below this layer, so optimising it would only lengthen the build.
target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(_core PRIVATE fracheat_io)
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  # Other extension modules may hold other versions of Eigen, fmt or TBB's templates.
  target_link_options(_core PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
endif()

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION fracheat)
endif()
