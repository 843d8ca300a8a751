find_program(FRACHEAT_PYTHON python3 HINTS /usr/bin REQUIRED)

function(fracheat_add_perf_test name)
  add_test(NAME perf.${name} COMMAND ${FRACHEAT_PYTHON} -B -m pytest -q -p no:cacheprovider
                                     ${CMAKE_CURRENT_SOURCE_DIR}/${name}.py)
  set(environment PYTHONPATH=${PROJECT_SOURCE_DIR}/perf ${ARGN})
  set_tests_properties(perf.${name} PROPERTIES LABELS perf ENVIRONMENT "${environment}")
endfunction()

fracheat_add_perf_test(test_harness)
if(FRACHEAT_BUILD_PERF)
  # OpenMP threads that spin would crawl beside the other tests.
  fracheat_add_perf_test(test_experiments FRACHEAT=$<TARGET_FILE:fracheat_command>
                         FRACHEAT_TOOLS=$<TARGET_FILE_DIR:perf_stepper> OMP_WAIT_POLICY=passive)
endif()
