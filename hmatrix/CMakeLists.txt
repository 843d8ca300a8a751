fracheat_add_layer(hmatrix ABOVE operators SOURCES
  compression/exponential_sum.cpp
  compression/nested_bases.cpp
  compression/taylor_blocks.cpp
  history/adaptive_steps.cpp
  history/archive.cpp
  history/given_steps.cpp
  history/history.cpp
  history/shared_weights.cpp
  sweep/hmatrix.cpp
  sweep/propagators.cpp
  sweep/tree_passes.cpp
  tree/block_tree.cpp
  tree/cluster_tree.cpp
  KERNELS
  sweep/mode_lines.cpp
  sweep/slice_history.cpp)
