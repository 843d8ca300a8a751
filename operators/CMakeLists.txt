fracheat_add_layer(operators SOURCES
  checks.cpp
  errors.cpp
  functions.cpp
  grid.cpp
  order.cpp
  text.cpp)
target_link_libraries(fracheat_operators PUBLIC Kokkos::kokkos Eigen3::Eigen)
