fracheat_add_layer(support SOURCES
  checks.cpp
  errors.cpp
  failure.cpp
  memory.cpp
  ranks.cpp
  text.cpp
  KERNELS
  dense.cpp
  device.cpp
  instruction_set.cpp)
target_link_libraries(fracheat_support PUBLIC Eigen3::Eigen)
# Eigen's allocator depends on the compiler's flags, and the linker would mix a host's instances of
# its templates with ours. In a namespace of its own, it shares nothing.
target_compile_definitions(fracheat_support PUBLIC Eigen=fracheat_eigen)
