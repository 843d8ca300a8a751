add_executable(test_cli formula_test.cpp problem_file_test.cpp)
fracheat_set_test_options(test_cli)
target_link_libraries(test_cli PRIVATE fracheat_problems GTest::gmock_main)
gtest_discover_tests(test_cli DISCOVERY_MODE PRE_TEST PROPERTIES LABELS cli)

file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script IN LISTS scripts)
  fracheat_add_pytest(cli ${script})
endforeach()
