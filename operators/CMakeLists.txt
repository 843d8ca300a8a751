fracheat_add_layer(operators SOURCES
  caputo.cpp
  checks.cpp
  errors.cpp
  functions.cpp
  grid.cpp
  memory.cpp
  mittag_leffler.cpp
  order.cpp
  text.cpp
  time_mesh.cpp)
target_link_libraries(fracheat_operators PUBLIC Kokkos::kokkos Eigen3::Eigen)
