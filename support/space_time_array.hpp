#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace fracheat::detail {

/// The address and the extents of a Kokkos::View<T***>, for sources that do not see Kokkos.
/// Device::field makes the view, and `view` gives a kernel an unmanaged copy of it.
template <class T>
struct SpaceTimeArray {
  using Extents = std::array<std::size_t, 3>;

  T* data = nullptr;
  Extents extents{};

  [[nodiscard]] std::size_t size() const noexcept { return extents[0] * extents[1] * extents[2]; }
  [[nodiscard]] bool empty() const noexcept { return size() == 0; }
  [[nodiscard]] std::span<T> values() const noexcept { return {data, size()}; }
  [[nodiscard]] T& operator()(std::size_t i, std::size_t j, std::size_t k = 0) const noexcept {
    return data[(i * extents[1] + j) * extents[2] + k];
  }
};

}  // namespace fracheat::detail
