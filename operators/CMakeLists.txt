fracheat_add_layer(operators SOURCES
  caputo.cpp
  checks.cpp
  coefficient.cpp
  device.cpp
  errors.cpp
  forcing.cpp
  functions.cpp
  grid.cpp
  instruction_set.cpp
  lattice.cpp
  linearisation.cpp
  memory.cpp
  mittag_leffler.cpp
  order.cpp
  sampling.cpp
  sparse.cpp
  stencil.cpp
  text.cpp
  time_mesh.cpp
  transfer.cpp)
target_link_libraries(fracheat_operators PUBLIC Kokkos::kokkos Eigen3::Eigen)
