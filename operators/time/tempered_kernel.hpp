#pragma once

#include "operators/time/moments.hpp"

namespace fracheat::detail {

/// The memory kernel K whose Laplace transform is ((s + rate)^order - rate^order) / s, for an order
/// below 1 and a positive rate. It is an incomplete gamma function, but its slope is elementary:
/// K'(x) = -order x^(-1 - order) exp(-rate x) / Gamma(1 - order).
class TemperedKernel {
 public:
  TemperedKernel(double order, double rate);

  /// K(x), for x > 0.
  [[nodiscard]] double operator()(double x) const;

  /// On the step from x = `near` to near + width. It takes `value` from K at the near end to K at
  /// the far one, which spares the next step its gamma function. For near = 0, any value serves.
  [[nodiscard]] Moments moments(double near, double width, double& value) const;

 private:
  /// The integrals of K(y) and of y K(y) / x over y from 0 to x, and K(x).
  struct Integrals {
    double plain = 0;
    double weighted = 0;
    double value = 0;
  };
  [[nodiscard]] Integrals from_zero(double x) const;
  [[nodiscard]] Moments by_series(double centre, double width, double& value) const;

  double order_;
  double rate_;
  /// rate^order, and 1 / Gamma(1 - order).
  double offset_;
  double scale_;
};

}  // namespace fracheat::detail
