fracheat_add_layer(engine ABOVE multigrid SOURCES
  admission.cpp
  c_errors.cpp
  c_history.cpp
  c_problem.cpp
  c_solver.cpp
  convergence_factor.cpp
  footprint.cpp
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
set_property(SOURCE version.cpp PROPERTY COMPILE_DEFINITIONS
  FRACHEAT_VERSION="${PROJECT_VERSION}"
  FRACHEAT_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
