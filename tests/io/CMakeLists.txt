add_executable(test_io fields_test.cpp features_test.cpp formula_test.cpp problem_file_test.cpp readers_test.cpp
                       series_test.cpp writers_test.cpp)
fracheat_set_test_options(test_io)
target_link_libraries(test_io PRIVATE fracheat_io GTest::gmock_main)
gtest_discover_tests(test_io DISCOVERY_MODE PRE_TEST PROPERTIES LABELS io)
