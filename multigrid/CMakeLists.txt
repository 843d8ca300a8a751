fracheat_add_layer(multigrid ABOVE hmatrix SOURCES
  algebraic.cpp
  galerkin.cpp
  hierarchy.cpp
  mode_analysis.cpp
  peak_search.cpp
  pieces.cpp
  plan.cpp
  product_norm.cpp
  row_level.cpp
  schedule.cpp
  stopping.cpp
  two_grid_symbol.cpp
  KERNELS
  chain_solver.cpp
  point_cycle.cpp
  row_cycle.cpp
  waveform_stages.cpp)
