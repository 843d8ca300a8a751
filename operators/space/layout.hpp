#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>

#include "support/buffer.hpp"

namespace fracheat::detail {

/// Kernels take points in groups of this many, as the lanes of their vectors.
inline constexpr std::size_t group_size = 16;

/// The order in which a method stores the points. Some storage indices are padding.
struct Layout {
  /// The storage index of each of this rank's points.
  Buffer<int> indices;
  /// A multiple of group_size.
  std::size_t size = 0;
  /// After those comes room for ghosts, the copies of other ranks' points.
  std::size_t ghosts = 0;
  Buffer<int> ghost_indices{};
  /// The room for each row of a grid that is stored by rows, and otherwise 0.
  std::size_t pitch = 0;

  static Layout in_given_order(std::size_t points) {
    Layout layout{Buffer<int>(points), round_up(points, group_size)};
    std::iota(layout.indices.begin(), layout.indices.end(), 0);
    return layout;
  }

  [[nodiscard]] std::size_t extent() const noexcept { return size + ghosts; }
  /// The storage index of a point or, numbered on from those, of a ghost.
  [[nodiscard]] int index(std::size_t point) const noexcept {
    return point < indices.size() ? indices[point] : ghost_indices[point - indices.size()];
  }
  /// An item of a kernel is a group, or a row.
  [[nodiscard]] std::size_t item_size() const noexcept { return std::max(pitch, group_size); }
  [[nodiscard]] std::size_t items() const noexcept { return size / item_size(); }

  /// value(point) for each point at its storage index, with `padding` between.
  template <class T, class Value>
  [[nodiscard]] Buffer<T> arrange(T padding, const ForRanges& for_ranges, Value value) const {
    Buffer<T> result = tabulate(size, for_ranges, [=](std::size_t) { return padding; });
    for_ranges(indices.size(), light_grain, [&](Range some) {
      for (std::size_t i = some.first; i < some.end; ++i) result[indices[i]] = value(i);
    });
    return result;
  }
  /// The point at each storage index, or -1.
  [[nodiscard]] Buffer<int> points(const ForRanges& for_ranges) const {
    return arrange(-1, for_ranges, [](std::size_t i) { return static_cast<int>(i); });
  }
};

}  // namespace fracheat::detail
