# A project of its own, built against an installed fracheat:
#
#   cmake -S examples -B build/examples -DCMAKE_PREFIX_PATH=PREFIX
#   cmake --build build/examples
#   ctest --test-dir build/examples

cmake_minimum_required(VERSION 3.22)
project(fracheat_examples LANGUAGES CXX)

find_package(fracheat REQUIRED)
enable_testing()

# add_example(SOURCE [PRINTS regex]): a program, and a test that it succeeds or prints this.
function(add_example source)
  cmake_parse_arguments(PARSE_ARGV 1 example "" PRINTS "")
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE fracheat::fracheat)
  add_test(NAME ${name} COMMAND ${name})
  if(example_PRINTS)
    set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "${example_PRINTS}")
  endif()
endfunction()

add_example(first_program.cpp PRINTS "^0\\.4420")
