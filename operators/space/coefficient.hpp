#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "operators/space/box.hpp"
#include "operators/space/sparse.hpp"

namespace fracheat::detail {

/// The Cartesian product of a list of indices along each axis. A rank holds a coefficient on a
/// Window rather than on a Box, since its part may wrap around a periodic axis.
struct Window {
  /// In increasing order.
  std::array<std::vector<std::size_t>, 3> along;

  [[nodiscard]] Index shape() const noexcept {
    return {along[0].size(), along[1].size(), along[2].size()};
  }
  /// The index at a position among its own.
  [[nodiscard]] Index operator[](const Index& at) const noexcept {
    return {along[0][at[0]], along[1][at[1]], along[2][at[2]]};
  }
};

template <class Visit>
void for_each_index(const Window& window, Visit&& visit) {
  for_each_index(window.shape(), [&](const Index& at) { visit(window[at]); });
}

/// Weighted means along one axis after the other.
struct Averaging {
  /// Each row makes one mean. An axis with no rows stays as it is.
  std::array<Sparse, 3> weights{};
  std::array<bool, 3> is_harmonic{};

  /// The values that the means in `wanted` are made from.
  [[nodiscard]] Window sources(Window wanted) const;
};

/// A value for each index of a window, or one for all.
class Coefficient {
 public:
  explicit Coefficient(double constant = 0) : values_{constant} {}
  Coefficient(Buffer<double> values, Window window);
  /// value(index) for each index of the window.
  template <class Value>
  Coefficient(const Window& window, const ForRanges& for_ranges, Value value)
      : Coefficient(tabulate(Box::whole(window.shape()), for_ranges,
                             [&](const Index& at) -> double { return value(window[at]); }),
                    window) {}

  [[nodiscard]] bool is_constant() const noexcept { return values_.size() == 1; }
  [[nodiscard]] double operator[](const Index& at) const noexcept {
    if (is_constant()) return values_.front();
    return values_[flatten({positions_[0][at[0]], positions_[1][at[1]], positions_[2][at[2]]},
                           window_.shape())];
  }
  /// Infinite where it holds nothing.
  [[nodiscard]] double least() const noexcept;
  [[nodiscard]] double largest() const noexcept;

  /// It must hold the averaging's sources.
  [[nodiscard]] Coefficient averaged(const Averaging& averaging, const Window& wanted) const;

  /// Whether test(smaller, larger) holds for some two values that lie side by side.
  template <class Test>
  [[nodiscard]] bool any_neighbours(Test test) const {
    bool found = false;
    const Index shape = window_.shape();
    for_each_index(shape, [&](const Index& at) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const std::vector<std::size_t>& indices = window_.along[axis];
        Index next = at;
        if (++next[axis] == shape[axis] || indices[next[axis]] != indices[at[axis]] + 1) continue;
        const double a = values_[flatten(at, shape)];
        const double b = values_[flatten(next, shape)];
        found = found || (a < b ? test(a, b) : test(b, a));
      }
    });
    return found;
  }

 private:
  [[nodiscard]] double mean(Index at, std::size_t axis, const Averaging& averaging) const;

  Buffer<double> values_;
  /// Empty for a constant.
  Window window_{};
  /// Where each index is in the window.
  std::array<std::vector<std::size_t>, 3> positions_{};
};

}  // namespace fracheat::detail
