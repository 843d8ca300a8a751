#pragma once

#include <cstddef>
#include <vector>

namespace fracheat::detail {

/// Kernels take points in groups of this many, as the lanes of their vectors.
inline constexpr std::size_t group_size = 16;

/// The order in which a method keeps the points in memory. Some places are padding.
struct Layout {
  /// The place of each of this rank's points.
  std::vector<int> places;
  /// A multiple of group_size.
  std::size_t size = 0;
  /// The places after those, for copies of other ranks' points.
  std::size_t ghosts = 0;

  [[nodiscard]] std::size_t extent() const noexcept { return size + ghosts; }
  /// The place of a point or, numbered on from those, of a ghost.
  [[nodiscard]] int place(std::size_t point) const noexcept {
    return point < places.size() ? places[point] : static_cast<int>(size + point - places.size());
  }
  [[nodiscard]] std::size_t groups() const noexcept { return size / group_size; }

  /// The values of the points at their places, with `padding` between.
  template <class T>
  [[nodiscard]] std::vector<T> arrange(const std::vector<T>& values, T padding = {}) const {
    std::vector<T> result(size, padding);
    for (std::size_t i = 0; i < places.size(); ++i) result[places[i]] = values[i];
    return result;
  }
};

}  // namespace fracheat::detail
