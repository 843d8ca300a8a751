fracheat_add_layer(multigrid ABOVE hmatrix SOURCES
  algebraic.cpp
  chain_solver.cpp
  galerkin.cpp
  hierarchy.cpp
  mode_analysis.cpp
  peak_search.cpp
  pieces.cpp
  plan.cpp
  point_cycle.cpp
  product_norm.cpp
  row_cycle.cpp
  row_level.cpp
  schedule.cpp
  stopping.cpp
  two_grid_symbol.cpp
  waveform_stages.cpp)
