#pragma once

#include <Eigen/Core>

#include <cmath>

#include "hmatrix/tree/cluster_tree.hpp"

namespace fracheat::detail {

/// A decaying mode over each step of a leaf, where step i spans z = rate * widths[i] decay times.
struct Decays {
  using Values = Eigen::Array<double, leaf_size, 1>;

  /// exp(-z).
  Values factor;
  /// The mean of exp(-x) over [0, z].
  Values mean;

  /// Nearly every z is small, and for those the [8/8] Pade approximant of exp is exact to rounding
  /// and vectorises.
  Decays(double rate, const Values& widths) {
    constexpr double reach = 1.5;
    const Values z = rate * widths;
    const Values x = z.min(reach);
    const Values y = x.square();
    const Values even = 518918400 + y * (60540480 + y * (831600 + y * (2520 + y)));
    const Values odd = 259459200 + y * (8648640 + y * (55440 + y * 72));
    mean = 2 * odd / (even + x * odd);
    factor = 1 - x * mean;
    if (z.maxCoeff() <= reach) return;
    for (int i = 0; i < leaf_size; ++i) {
      if (z[i] <= reach) continue;
      factor[i] = std::exp(-z[i]);
      mean[i] = (1 - factor[i]) / z[i];
    }
  }

  /// As in Moments, for step i and its z.
  [[nodiscard]] double first_moment(int i, double z) const {
    if (z > 1) return (1 + factor[i] - 2 * mean[i]) / z;
    double sum = 1;
    for (int n = 13; n > 1; n -= 2) sum = 1 + z * z * (0.25 / ((n - 1) * (n + 2))) * sum;
    return std::sqrt(factor[i]) * z / 6 * sum;
  }
};

}  // namespace fracheat::detail
