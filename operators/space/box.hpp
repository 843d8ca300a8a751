#pragma once

#include <array>
#include <cstddef>

#include "support/buffer.hpp"
#include "support/range.hpp"

namespace fracheat::detail {

using Index = std::array<std::size_t, 3>;

constexpr std::size_t product(const Index& shape) { return shape[0] * shape[1] * shape[2]; }

/// The position of `at` in a C array of this shape, and the way back.
constexpr std::size_t flatten(const Index& at, const Index& shape) {
  return (at[0] * shape[1] + at[1]) * shape[2] + at[2];
}
constexpr Index unflatten(std::size_t position, const Index& shape) {
  return {position / shape[2] / shape[1], position / shape[2] % shape[1], position % shape[2]};
}

/// The indices within a range along each axis.
struct Box {
  std::array<Range, 3> along{};

  static constexpr Box whole(const Index& shape) {
    return {{Range{0, shape[0]}, Range{0, shape[1]}, Range{0, shape[2]}}};
  }

  [[nodiscard]] constexpr Index first() const noexcept {
    return {along[0].first, along[1].first, along[2].first};
  }
  [[nodiscard]] constexpr Index shape() const noexcept {
    return {along[0].size(), along[1].size(), along[2].size()};
  }
  [[nodiscard]] constexpr std::size_t size() const noexcept { return product(shape()); }
  [[nodiscard]] constexpr bool contains(const Index& at) const noexcept {
    return along[0].contains(at[0]) && along[1].contains(at[1]) && along[2].contains(at[2]);
  }
  /// The position of one of its indices among them.
  [[nodiscard]] constexpr std::size_t position(const Index& at) const noexcept {
    return flatten({at[0] - along[0].first, at[1] - along[1].first, at[2] - along[2].first},
                   shape());
  }
  /// The way back.
  [[nodiscard]] constexpr Index at(std::size_t position) const noexcept {
    const auto [i, j, k] = unflatten(position, shape());
    return {along[0].first + i, along[1].first + j, along[2].first + k};
  }
  /// Its indices with this value along one axis, of which there may be none.
  [[nodiscard]] constexpr Box plane(std::size_t axis, std::size_t index) const noexcept {
    Box result = *this;
    result.along[axis] = {index, along[axis].contains(index) ? index + 1 : index};
    return result;
  }
  /// The positions of its indices in a C array of this shape.
  [[nodiscard]] Buffer<std::size_t> positions_in(const Index& array,
                                                 const ForRanges& for_ranges = serially) const;
};

/// Calls `visit` for each index, in the order of a C array.
template <class Visit>
void for_each_index(const Box& box, Visit&& visit) {
  const auto [x, y, z] = box.along;
  for (std::size_t i = x.first; i < x.end; ++i) {
    for (std::size_t j = y.first; j < y.end; ++j) {
      for (std::size_t k = z.first; k < z.end; ++k) visit(Index{i, j, k});
    }
  }
}
template <class Visit>
void for_each_index(const Index& shape, Visit&& visit) {
  for_each_index(Box::whole(shape), visit);
}

/// Calls visit(position, index) for those at some positions among them.
template <class Visit>
void for_each_index(const Box& box, Range positions, Visit&& visit) {
  if (positions.size() == 0) return;
  Index at = box.at(positions.first);
  for (std::size_t position = positions.first; position < positions.end; ++position) {
    visit(position, at);
    for (std::size_t axis = 2; ++at[axis] == box.along[axis].end && axis > 0; --axis)
      at[axis] = box.along[axis].first;
  }
}

/// The list of value(index) for each index.
template <class Value>
auto tabulate(const Box& box, const ForRanges& for_ranges, Value value) {
  Buffer<decltype(value(Index{}))> result(box.size());
  for_ranges(box.size(), light_grain, [&](Range some) {
    for_each_index(box, some, [&](std::size_t i, const Index& at) { result[i] = value(at); });
  });
  return result;
}

inline Buffer<std::size_t> Box::positions_in(const Index& array,
                                             const ForRanges& for_ranges) const {
  return tabulate(*this, for_ranges, [&](const Index& at) { return flatten(at, array); });
}

}  // namespace fracheat::detail
