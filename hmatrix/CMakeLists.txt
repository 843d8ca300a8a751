fracheat_add_layer(hmatrix ABOVE operators SOURCES
  archive.cpp
  block_tree.cpp
  cluster_tree.cpp
  exponential_sum.cpp
  history.cpp
  hmatrix.cpp
  nested_bases.cpp
  taylor_blocks.cpp
  KERNELS
  slice_history.cpp)
