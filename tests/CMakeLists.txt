find_package(GTest REQUIRED)
include(GoogleTest)

# What the tests share: plain references, and GoogleTest's headers, compiled once.
add_library(test_common OBJECT common/random_problems.cpp common/reference_solver.cpp)
fracheat_set_test_options(test_common)
target_link_libraries(test_common PRIVATE fracheat_engine Kokkos::kokkos GTest::gmock)
target_precompile_headers(test_common PRIVATE <gmock/gmock.h> <cmath> <random> <span> <variant>)

# fracheat_add_pytest(LABEL FILE [VARIABLE=VALUE]...) adds the test LABEL.STEM.
function(fracheat_add_pytest label file)
  # The system's Python has the distribution's numpy and pytest, which one earlier on PATH may lack.
  find_program(FRACHEAT_PYTHON python3 HINTS /usr/bin REQUIRED)
  cmake_path(ABSOLUTE_PATH file)
  cmake_path(GET file STEM name)
  add_test(NAME ${label}.${name}
           COMMAND ${FRACHEAT_PYTHON} -B -m pytest -q -p no:cacheprovider ${file})
  set(environment FRACHEAT=$<TARGET_FILE:fracheat_command> ${ARGN})
  set_tests_properties(${label}.${name} PROPERTIES LABELS ${label} ENVIRONMENT "${environment}")
endfunction()

# One program for each layer, from the test files in the folder of its name.
function(fracheat_add_layer_tests layer)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  get_target_property(objects fracheat_${layer} FRACHEAT_OBJECTS)
  add_executable(test_${layer} ${sources} ${objects})
  fracheat_set_test_options(test_${layer})
  target_precompile_headers(test_${layer} REUSE_FROM test_common)
  target_link_libraries(test_${layer} PRIVATE fracheat_${layer} Kokkos::kokkos GTest::gmock_main)
  gtest_discover_tests(test_${layer} DISCOVERY_MODE PRE_TEST PROPERTIES LABELS ${layer})
endfunction()

foreach(layer IN LISTS fracheat_layers)
  fracheat_add_layer_tests(${layer})
endforeach()
target_link_libraries(test_engine PRIVATE test_common ${fracheat_mpi})

# A host that starts Kokkos itself needs a program of its own.
add_executable(test_kokkos_host hosts/kokkos_host_test.cpp)
fracheat_set_options(test_kokkos_host)
target_compile_options(test_kokkos_host PRIVATE -O0)
target_link_libraries(test_kokkos_host PRIVATE fracheat Kokkos::kokkos Eigen3::Eigen GTest::gtest)
gtest_discover_tests(test_kokkos_host DISCOVERY_MODE PRE_TEST PROPERTIES LABELS engine)
add_dependencies(test_engine test_kokkos_host)

if(FRACHEAT_MPI)
  add_subdirectory(mpi)
endif()

if(FRACHEAT_BUILD_CLI)
  add_subdirectory(cli)
  add_subdirectory(io)
  add_subdirectory(perf)
endif()
