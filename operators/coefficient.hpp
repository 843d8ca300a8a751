#pragma once

#include <utility>
#include <vector>

#include "operators/lattice.hpp"
#include "operators/sparse.hpp"

namespace fracheat::detail {

/// A value for each index of a box, or one for all.
class Coefficient {
 public:
  explicit Coefficient(double constant = 0) : values_{constant} {}
  Coefficient(std::vector<double> values, const Index& shape);

  [[nodiscard]] bool is_constant() const noexcept { return values_.size() == 1; }
  [[nodiscard]] double operator[](const Index& at) const noexcept {
    return values_[is_constant() ? 0 : flatten(at, shape_)];
  }
  [[nodiscard]] const std::vector<double>& values() const noexcept { return values_; }

  /// The means along one axis, with the rows of `weights` scaled to a sum of 1.
  [[nodiscard]] Coefficient mean(std::size_t axis, const Sparse& weights) const;
  [[nodiscard]] Coefficient harmonic_mean(std::size_t axis, const Sparse& weights) const {
    return is_constant() ? *this : reciprocal().mean(axis, weights).reciprocal();
  }

  /// Whether test(smaller, larger) holds for some two values that lie side by side.
  template <class Test>
  [[nodiscard]] bool any_neighbours(Test test) const {
    bool found = false;
    for_each_index(shape_, [&](const Index& at) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        Index next = at;
        if (++next[axis] == shape_[axis]) continue;
        const double a = (*this)[at];
        const double b = (*this)[next];
        found = found || (a < b ? test(a, b) : test(b, a));
      }
    });
    return found;
  }

 private:
  [[nodiscard]] Coefficient reciprocal() const;

  std::vector<double> values_;
  Index shape_{1, 1, 1};
};

}  // namespace fracheat::detail
