# A project of its own, built against an installed fracheat:
#
#   cmake -S examples -B build/examples -DCMAKE_PREFIX_PATH=PREFIX
#   cmake --build build/examples
#   ctest --test-dir build/examples

cmake_minimum_required(VERSION 3.22)
project(fracheat_examples LANGUAGES C CXX)

find_package(fracheat REQUIRED)
enable_testing()

# add_example(SOURCE [PRINTS regex] [USES library...]): a program, and a test that it succeeds or
# prints this.
function(add_example source)
  cmake_parse_arguments(PARSE_ARGV 1 example "" PRINTS USES)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE fracheat::fracheat ${example_USES})
  add_test(NAME ${name} COMMAND ${name})
  if(example_PRINTS)
    set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "${example_PRINTS}")
  endif()
endfunction()

add_example(first_program.cpp PRINTS "^0\\.4420")
add_example(inverse_problem.cpp USES Eigen3::Eigen Kokkos::kokkos)
add_example(l_shape.cpp USES Eigen3::Eigen)
add_example(time_loop.cpp)
add_example(from_c.c USES m)
add_example(adaptive_loop.c USES m)
if(fracheat_MPI)
  add_example(across_ranks.cpp USES MPI::MPI_CXX)
  add_example(split_elements.cpp USES MPI::MPI_CXX)
endif()

include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
  add_example(from_fortran.f90)
endif()
