add_executable(test_cli formula_test.cpp problem_file_test.cpp)
fracheat_set_test_options(test_cli)
target_link_libraries(test_cli PRIVATE fracheat_problems GTest::gmock_main)
gtest_discover_tests(test_cli DISCOVERY_MODE PRE_TEST PROPERTIES LABELS cli)

# The system's Python has the distribution's numpy and pytest, which one earlier on PATH may lack.
find_program(FRACHEAT_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM name)
  add_test(NAME cli.${name}
           COMMAND ${FRACHEAT_PYTHON} -B -m pytest -q -p no:cacheprovider ${script})
  set_tests_properties(cli.${name} PROPERTIES
                       LABELS cli ENVIRONMENT FRACHEAT=$<TARGET_FILE:fracheat_command>)
endforeach()
