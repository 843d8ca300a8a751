#include "operators/time/tempered_kernel.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace fracheat::detail {
namespace {

/// After so many decay times, the kernel is below rounding.
constexpr double faded = 40;

constexpr auto reciprocals = [] {
  std::array<double, 64> of{};
  for (int n = 1; n < std::ssize(of); ++n) of[n] = 1.0 / n;
  return of;
}();

}  // namespace

TemperedKernel::TemperedKernel(double order, double rate)
    : order_(order),
      rate_(rate),
      offset_(std::pow(rate, order)),
      scale_(1 / std::tgamma(1 - order)) {}

double TemperedKernel::operator()(double x) const { return from_zero(x).value; }

/// By parts, all three come to the lower incomplete gamma function, whose series has no negative
/// terms.
TemperedKernel::Integrals TemperedKernel::from_zero(double x) const {
  if (x == 0) return {};
  const double z = rate_ * x;
  const double power = 1 - order_;
  if (z > faded) {
    const double whole = order_ * offset_ / rate_;
    return {whole, whole * power / (2 * z), 0};
  }
  double sum = 0;
  double term = 1 / (power + 1);
  for (int n = 2; term > 1e-17 * sum; ++n) {
    sum += term;
    term *= z / (power + n);
  }
  const double lead = scale_ * std::pow(x, -order_) * std::exp(-z);
  const double lower = lead * (1 + z * sum) / power;
  const double value = std::max(lead + z * lower - offset_, 0.0);
  return {x * (value + order_ * lower), x * (value + order_ * lead * sum) / 2, value};
}

Moments TemperedKernel::moments(double near, double width, double& value) const {
  if (rate_ * near > faded) return {};
  const double centre = near + width / 2;
  if (width <= centre / 2 && rate_ * width <= 2) return by_series(centre, width, value);

  // The step is long enough that a difference of two integrals loses little.
  const double far = near + width;
  const Integrals before = from_zero(near);
  const Integrals after = from_zero(far);
  value = after.value;
  const double mean = (after.plain - before.plain) / width;
  const double weighted = (far / width * after.weighted - near / width * before.weighted) / width;
  return {mean, 2 * (centre / width * mean - weighted)};
}

/// Integrates the Taylor series of K' about the centre, in powers of the distance over the radius.
Moments TemperedKernel::by_series(double centre, double width, double& value) const {
  const double q = width / (2 * centre);
  const double z = rate_ * width / 2;
  double even_sum = 0;
  double odd_sum = 0;
  double bend = 0;
  double even = 1;
  double odd = 0;
  for (int n = 0; even + odd > 1e-16; n += 2) {
    even_sum += even * reciprocals[n + 1];
    bend += even * (reciprocals[n + 1] * reciprocals[n + 3]);
    // The coefficients alternate in sign, and these are their magnitudes.
    odd = (((n + 1 + order_) * q + z) * even - z * q * odd) * reciprocals[n + 1];
    odd_sum += odd * reciprocals[n + 3];
    even = (((n + 2 + order_) * q + z) * odd - z * q * even) * reciprocals[n + 2];
  }
  const double fall = order_ * scale_ * q * std::exp(-order_ * std::log(centre) - rate_ * centre);
  const Moments result{value - fall * (even_sum + odd_sum), fall * bend};
  value -= 2 * fall * even_sum;
  return result;
}

}  // namespace fracheat::detail
