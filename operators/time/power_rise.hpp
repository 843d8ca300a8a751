#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace fracheat::detail {

/// (base + rise)^power - base^power, free of cancellation.
inline double rise_of_power(double base, double rise, double power) {
  const double top = std::pow(base + rise, power);
  return base > 0 ? -top * std::expm1(-power * std::log1p(rise / base)) : top;
}

/// (1 + width / near)^power - 1 for one power in [0, 1], to rounding and without a logarithm.
///
/// With q = width / (2 near + width) that is 2 T / (1 - T), where T = tanh(power atanh(q)) has the
/// continued fraction power q / (1 + (power^2 - 1) q^2 / (3 + (power^2 - 4) q^2 / (5 + ...))).
class PowerRise {
 public:
  explicit PowerRise(double power) : power_(power) {
    fraction_[0] = {2 * levels - 1, 1};
    for (int k = levels - 1; k > 0; --k) {
      for (int n = degree; n >= 0; --n) {
        const double from_below = n > 0 ? (power - k) * (power + k) * fraction_[n - 1].below : 0;
        fraction_[n] = {(2 * k - 1) * fraction_[n].above + from_below, fraction_[n].above};
      }
    }
  }

  /// Where the fraction has converged.
  [[nodiscard]] static bool covers(double near, double width) { return width <= reach * near; }

  /// For near > 0. Beyond what it covers, the result is finite but of no use.
  [[nodiscard]] double operator()(double near, double width) const {
    width = std::min(width, reach * near);
    const double q = width / (2 * near + width);
    Ratio sum = fraction_[degree];
    for (int n = degree - 1; n >= 0; --n) {
      sum = {sum.above * (q * q) + fraction_[n].above, sum.below * (q * q) + fraction_[n].below};
    }
    const double odd = power_ * q * sum.below;
    return 2 * odd / (sum.above - odd);
  }

 private:
  static constexpr double reach = 1.25;
  static constexpr int levels = 12;
  static constexpr int degree = levels / 2;

  struct Ratio {
    double above;
    double below;
  };

  double power_;
  /// power q / T as a ratio of polynomials in q^2.
  std::array<Ratio, degree + 1> fraction_{};
};

}  // namespace fracheat::detail
