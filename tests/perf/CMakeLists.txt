set(harness PYTHONPATH=${PROJECT_SOURCE_DIR}/perf)
fracheat_add_pytest(perf test_harness.py ${harness})
if(FRACHEAT_BUILD_PERF)
  # OpenMP threads that spin would crawl beside the other tests.
  fracheat_add_pytest(perf test_experiments.py ${harness}
                      FRACHEAT_TOOLS=$<TARGET_FILE_DIR:perf_stepper> OMP_WAIT_POLICY=passive)
endif()
