fracheat_add_layer(engine ABOVE multigrid SOURCES
  admission.cpp
  agreement.cpp
  c_errors.cpp
  c_history.cpp
  c_options.cpp
  c_problem.cpp
  c_solver.cpp
  communicator.cpp
  convergence_factor.cpp
  direct_steps.cpp
  faces.cpp
  footprint.cpp
  ghost_exchange.cpp
  granularity.cpp
  integrator.cpp
  iterated_steps.cpp
  march.cpp
  matrix_steps.cpp
  pencil.cpp
  recorder.cpp
  report.cpp
  slice_iteration.cpp
  solution.cpp
  solver.cpp
  step_solver.cpp
  task_graph.cpp
  team.cpp
  version.cpp
  waveform_data.cpp
  waveform_graph.cpp
  waveform_newton.cpp
  waveform_relaxation.cpp)
target_link_libraries(fracheat_engine PUBLIC TBB::tbb)

# A target of its own, so that nothing else is compiled differently for MPI.
add_library(fracheat_transport OBJECT $<IF:$<BOOL:${FRACHEAT_MPI}>,with_mpi.cpp,without_mpi.cpp>)
fracheat_set_source_options(fracheat_transport)
set_target_properties(fracheat_transport PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(fracheat_transport PRIVATE fracheat_engine ${fracheat_mpi})
set_property(TARGET fracheat_engine APPEND PROPERTY
  FRACHEAT_OBJECTS $<TARGET_OBJECTS:fracheat_transport>)

set_property(SOURCE version.cpp PROPERTY COMPILE_DEFINITIONS
  FRACHEAT_VERSION="${PROJECT_VERSION}"
  FRACHEAT_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
