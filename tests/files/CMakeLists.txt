add_executable(test_files readers_test.cpp writers_test.cpp)
fracheat_set_options(test_files)
target_link_libraries(test_files PRIVATE fracheat_files GTest::gmock_main)
gtest_discover_tests(test_files DISCOVERY_MODE PRE_TEST PROPERTIES LABELS files)
