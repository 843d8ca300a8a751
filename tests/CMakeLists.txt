find_package(GTest REQUIRED)
include(GoogleTest)

# One program for each layer, from the test files in the folder of its name.
function(fracheat_add_layer_tests layer)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  get_target_property(objects fracheat_${layer} FRACHEAT_OBJECTS)
  add_executable(test_${layer} ${sources} ${objects})
  fracheat_set_options(test_${layer})
  target_link_libraries(test_${layer} PRIVATE fracheat_${layer} GTest::gmock_main)
  gtest_discover_tests(test_${layer} DISCOVERY_MODE PRE_TEST PROPERTIES LABELS ${layer})
endfunction()

fracheat_add_layer_tests(operators)
fracheat_add_layer_tests(hmatrix)
