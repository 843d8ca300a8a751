#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "operators/range.hpp"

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
  /// The position of one of its indices among them.
  [[nodiscard]] constexpr std::size_t position(const Index& at) const noexcept {
    return flatten({at[0] - along[0].first, at[1] - along[1].first, at[2] - along[2].first},
                   shape());
  }
  /// Its indices with this value along one axis, of which there may be none.
  [[nodiscard]] constexpr Box plane(std::size_t axis, std::size_t index) const noexcept {
    Box result = *this;
    result.along[axis] = {index, along[axis].contains(index) ? index + 1 : index};
    return result;
  }
  /// The positions of its indices in a C array of this shape.
  [[nodiscard]] std::vector<std::size_t> positions_in(const Index& array) const;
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

inline std::vector<std::size_t> Box::positions_in(const Index& array) const {
  std::vector<std::size_t> result;
  result.reserve(size());
  for_each_index(*this, [&](const Index& at) { result.push_back(flatten(at, array)); });
  return result;
}

}  // namespace fracheat::detail
