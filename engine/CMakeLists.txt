fracheat_add_layer(engine ABOVE multigrid SOURCES
  accuracy/curve_errors.cpp
  accuracy/doubt.cpp
  accuracy/estimate.cpp
  accuracy/mesh_search.cpp
  accuracy/mode_model.cpp
  accuracy/signals.cpp
  accuracy/spread.cpp
  accuracy/step_check.cpp
  accuracy/survey.cpp
  accuracy/trial_mesh.cpp
  accuracy/trials.cpp
  c_api/errors.cpp
  c_api/functions.cpp
  c_api/history.cpp
  c_api/matrices.cpp
  c_api/options.cpp
  c_api/problem.cpp
  c_api/solver.cpp
  convergence_factor.cpp
  discretisation.cpp
  faces.cpp
  footprint.cpp
  graph/cycle_graph.cpp
  graph/granularity.cpp
  graph/task_context.cpp
  graph/task_graph.cpp
  graph/team.cpp
  graph/tree_graph.cpp
  krylov/basis.cpp
  krylov/expansion.cpp
  krylov/point_operator.cpp
  krylov/products.cpp
  krylov/projection.cpp
  krylov/rational_krylov.cpp
  krylov/shifts.cpp
  matrix_input.cpp
  mesh_solver.cpp
  methods/changing_solver.cpp
  methods/choice.cpp
  methods/direct_solver.cpp
  methods/extrapolation.cpp
  methods/factorisation.cpp
  methods/gathered_factors.cpp
  methods/integrator.cpp
  methods/march.cpp
  methods/multigrid_solver.cpp
  methods/recorder.cpp
  methods/shifted_solver.cpp
  methods/spatial_solver.cpp
  methods/step_solver.cpp
  methods/waveform_data.cpp
  methods/waveform_relaxation.cpp
  methods/window_solver.cpp
  mpi/agreement.cpp
  mpi/communicator.cpp
  mpi/ghost_exchange.cpp
  observe/curves.cpp
  observe/observer.cpp
  report.cpp
  solution.cpp
  solved_mesh.cpp
  solver.cpp
  validation.cpp
  version.cpp)
target_link_libraries(fracheat_engine PUBLIC TBB::tbb)

# A target of its own, so that nothing else is compiled differently for MPI.
add_library(fracheat_transport OBJECT $<IF:$<BOOL:${FRACHEAT_MPI}>,mpi/with_mpi.cpp,mpi/without_mpi.cpp>)
fracheat_set_source_options(fracheat_transport)
set_target_properties(fracheat_transport PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(fracheat_transport PRIVATE fracheat_engine ${fracheat_mpi})
set_property(TARGET fracheat_engine APPEND PROPERTY
  FRACHEAT_OBJECTS $<TARGET_OBJECTS:fracheat_transport>)

set_property(SOURCE version.cpp PROPERTY COMPILE_DEFINITIONS
  FRACHEAT_VERSION="${PROJECT_VERSION}"
  FRACHEAT_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")

# It specialises Eigen's templates, which nothing may have used before.
set_property(SOURCE methods/factorisation.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
