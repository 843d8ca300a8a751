fracheat_add_layer(operators SOURCES
  blocks.cpp
  caputo.cpp
  checks.cpp
  coarse_coefficient.cpp
  coefficient.cpp
  errors.cpp
  failure.cpp
  forcing.cpp
  functions.cpp
  grid.cpp
  lattice.cpp
  linearisation.cpp
  memory.cpp
  mittag_leffler.cpp
  order.cpp
  ranks.cpp
  sampling.cpp
  sparse.cpp
  stencil.cpp
  text.cpp
  time_mesh.cpp
  transfer.cpp
  KERNELS
  device.cpp
  instruction_set.cpp)
target_link_libraries(fracheat_operators PUBLIC Eigen3::Eigen)
