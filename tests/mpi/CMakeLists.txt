# Open MPI is kept to shared memory and loopback, and allowed more ranks than cores.
set(environment
  OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 OMPI_MCA_oob_tcp_if_include=lo
  OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_orte_execute_quiet=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)

add_executable(test_mpi coarsening_test.cpp failure_test.cpp main.cpp matrices_test.cpp
                        solution_test.cpp)
fracheat_set_test_options(test_mpi)
target_link_libraries(test_mpi PRIVATE fracheat test_common MPI::MPI_CXX GTest::gmock)

foreach(ranks 2 3 4)
  add_test(NAME mpi.library.${ranks}
           COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_mpi>)
  set_tests_properties(mpi.library.${ranks} PROPERTIES
                       LABELS mpi RUN_SERIAL ON ENVIRONMENT "${environment}")
endforeach()

# With more ranks than the colouring has turns.
add_test(NAME mpi.coarsening.12 COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 12
                                        $<TARGET_FILE:test_mpi> --gtest_filter=SplitCoarsening.*)
set_tests_properties(mpi.coarsening.12 PROPERTIES LABELS mpi RUN_SERIAL ON ENVIRONMENT "${environment}")

add_executable(test_mpi_plain_init plain_init.cpp)
fracheat_set_test_options(test_mpi_plain_init)
target_link_libraries(test_mpi_plain_init
                      PRIVATE fracheat Kokkos::kokkos MPI::MPI_CXX GTest::gmock_main)
add_dependencies(test_mpi test_mpi_plain_init)
add_test(NAME mpi.plain_init COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2
                                     $<TARGET_FILE:test_mpi_plain_init>)
set_tests_properties(mpi.plain_init PROPERTIES LABELS mpi ENVIRONMENT "${environment}")

if(FRACHEAT_INSTALL)
  add_test(NAME mpi.installed COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed ${PROJECT_BINARY_DIR}
                                      ${MPIEXEC_EXECUTABLE})
  set_tests_properties(mpi.installed PROPERTIES LABELS mpi ENVIRONMENT "${environment}")
endif()

if(FRACHEAT_BUILD_CLI)
  fracheat_add_pytest(mpi test_command.py ${environment} MPIRUN=${MPIEXEC_EXECUTABLE})
  set_tests_properties(mpi.test_command PROPERTIES RUN_SERIAL ON)
endif()
