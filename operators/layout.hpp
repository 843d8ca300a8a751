#pragma once

#include <cstddef>
#include <vector>

namespace fracheat::detail {

/// Kernels take points in groups of this many, as the lanes of their vectors.
inline constexpr std::size_t group_size = 16;

/// The order in which a method keeps the points in memory. Some places are padding.
struct Layout {
  static constexpr int nowhere = -1;

  /// The place of each point, or nowhere for one that is not held.
  std::vector<int> places;
  /// A multiple of group_size.
  std::size_t size = 0;

  [[nodiscard]] std::size_t groups() const noexcept { return size / group_size; }

  /// The values of the points at their places, with `padding` between.
  template <class T>
  [[nodiscard]] std::vector<T> arrange(const std::vector<T>& values, T padding = {}) const {
    std::vector<T> result(size, padding);
    for (std::size_t i = 0; i < places.size(); ++i) {
      if (places[i] != nowhere && static_cast<std::size_t>(places[i]) < size) {
        result[places[i]] = values[i];
      }
    }
    return result;
  }
};

}  // namespace fracheat::detail
