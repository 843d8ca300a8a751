fracheat_add_layer(multigrid ABOVE hmatrix SOURCES
  algebraic.cpp
  chain_solver.cpp
  galerkin.cpp
  hierarchy.cpp
  pieces.cpp
  plan.cpp
  point_cycle.cpp
  row_cycle.cpp
  row_level.cpp
  schedule.cpp
  stopping.cpp
  waveform_stages.cpp)
