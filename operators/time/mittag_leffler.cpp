#include <fracheat/mittag_leffler.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <vector>

#include <fracheat/errors.hpp>

#include "support/checks.hpp"
#include "support/guest.hpp"

// E is the integral of e^s s^(alpha - beta) / (s^alpha - z) / (2 pi i) along a path that comes from
// minus infinity, passes to the right of every singularity, and returns. See
// docs/mittag-leffler.md.

namespace fracheat {
namespace {

using Wide = long double;

template <class Real>
constexpr Real epsilon = std::numeric_limits<Real>::epsilon();
constexpr Wide pi = std::numbers::pi_v<Wide>;
constexpr double infinity = std::numeric_limits<double>::infinity();

struct Arguments {
  Wide alpha;
  Wide beta;
  Wide z;
  /// |z|^(1 / alpha), the modulus of the integrand's poles.
  Wide radius;
};

/// A value with an estimate of its rounding error.
struct Estimate {
  Wide value = 0;
  Wide error = 0;

  void add(Wide term) {
    value += term;
    error += epsilon<Wide> * std::abs(term);
  }
  [[nodiscard]] bool is_accurate() const {
    return std::isfinite(error) && error <= 5e-14L * std::abs(value);
  }
};

Wide reciprocal_gamma(Wide x) { return x <= 0 && x == std::floor(x) ? 0 : 1 / std::tgamma(x); }

template <class Real>
std::complex<Real> exp_minus_one(std::complex<Real> x) {
  const Real growth = std::expm1(x.real());
  const std::complex<Real> half = std::polar(Real{1}, x.imag() / 2);
  return growth + 2 * (1 + growth) * half.imag() * std::complex(-half.imag(), half.real());
}

/// Within a factor of 1.5 of the modulus, and much cheaper.
template <class Real>
Real size(std::complex<Real> x) {
  return std::abs(x.real()) + std::abs(x.imag());
}

/// The defining sum. Its error is infinite where it needs too many terms.
Estimate power_series(const Arguments& at) {
  constexpr int most_terms = 2000;
  Estimate sum;
  Wide power = 1;
  for (int k = 0; k < most_terms && std::isfinite(power); ++k, power *= at.z) {
    const Wide x = at.alpha * k + at.beta;
    const Wide coefficient = reciprocal_gamma(x);
    sum.add(power * coefficient);
    // A term that is small only because x is near a pole of Gamma says nothing about the next.
    const Wide envelope = std::abs(power) * (x >= 1 ? coefficient : std::tgamma(2 - x));
    const bool falling = x > at.radius || at.radius < 1;
    if (falling && envelope <= sum.error) return sum;
  }
  return {sum.value, infinity};
}

/// The nodes w = offset + i (n + 1/2) step of the midpoint rule. s = w^2 runs along a parabola.
template <class Real>
struct Path {
  Real offset;
  Real step;

  explicit Path(Wide beta) {
    const Real digits = -std::log(epsilon<Real>);
    const Real saddle = std::max(static_cast<Real>(beta), Real{0});
    // The offset depends on the precision, so that no pole is near a node in both precisions.
    offset = std::sqrt(saddle + digits / 30);
    step = 2 * std::numbers::pi_v<Real> * offset / (digits + 3 + 4 * saddle);
  }
  [[nodiscard]] std::complex<Real> node(int n) const { return {offset, (n + Real{0.5}) * step}; }
};

/// Whether E is near z^(1 - n) e^z for the whole number n next to beta. That is far smaller than
/// the integrand, so only the difference between the two functions is integrated.
bool is_nearly_exponential(const Arguments& at) {
  return at.z < 0 && std::abs(at.alpha - 1) < 0.15 && at.beta < 1.5 &&
         std::abs(at.beta - std::round(at.beta)) < 0.15;
}

template <class Real>
Estimate midpoint_rule(const Arguments& at, const Path<Real>& path) {
  using Complex = std::complex<Real>;
  const bool subtract = is_nearly_exponential(at);
  const Wide whole_power = 1 - std::round(at.beta);
  const auto power = static_cast<Real>(subtract ? whole_power : at.alpha - at.beta);
  const auto excess = static_cast<Real>(at.alpha - at.beta - whole_power);
  const auto alpha = static_cast<Real>(at.alpha);
  const auto z = static_cast<Real>(at.z);

  Real sum = 0;
  Real error = 0;
  for (int n = 0;; ++n) {
    const Complex w = path.node(n);
    const Complex s = w * w;
    const Complex log_s(std::log(std::norm(w)), 2 * std::atan(w.imag() / w.real()));
    const Complex exponent = s + power * log_s;
    Complex numerator = w * std::exp(exponent);
    Complex s_alpha;
    if (subtract) {
      const Complex shift = s * exp_minus_one((alpha - 1) * log_s);
      s_alpha = s + shift;
      numerator *= exp_minus_one(excess * log_s) - shift / (s - z);
    } else {
      s_alpha = std::exp(alpha * log_s);
    }
    const Complex term = numerator / (s_alpha - z);
    const Real amplification = 1 + size(exponent) / 2 + size(s_alpha) / size(s_alpha - z);
    sum += term.real();
    error += epsilon<Real> / 2 * amplification * size(term);
    if (!(size(term) > error / 4)) break;
  }
  const Wide weight = 2 * path.step / pi;
  Estimate result{weight * sum, weight * error};
  if (subtract) {
    const Wide sign = std::fmod(whole_power, 2) == 0 ? 1 : -1;
    result.add(sign * std::exp(at.z + whole_power * std::log(-at.z)));
  }
  return result;
}

/// Adds the residues at s^alpha = z. Their weight goes from 0 on the left of the path to 1 on its
/// right in just the way that cancels the error which a nearby pole causes in the midpoint rule.
void add_poles(const Arguments& at, Wide offset, Wide step, Estimate& sum) {
  using Complex = std::complex<Wide>;
  const Wide frequency = 2 * pi / step;
  for (int half_turns = at.z > 0 ? 0 : 1; half_turns < at.alpha; half_turns += 2) {
    const Wide angle = pi * half_turns / at.alpha;
    const Complex w = std::polar(std::sqrt(at.radius), angle / 2);
    // So far left, the branch point at 0 cancels the pole's effect on the rule.
    if (w.real() <= std::max(2 * at.beta / frequency, Wide{0})) return;
    // This form of the cosine is exactly 0 on the imaginary axis.
    const Wide cosine = std::sin(pi * (at.alpha - 2 * half_turns) / (2 * at.alpha));
    const Complex exponent = at.radius * Complex(cosine, std::sin(angle)) +
                             (1 - at.beta) * Complex(std::log(at.radius), angle);
    if (exponent.real() > std::log(std::numeric_limits<Wide>::max())) {
      sum = {std::copysign(Wide{infinity}, std::cos(exponent.imag())), 0};
      return;
    }
    const Complex residue = std::exp(exponent) / at.alpha;
    const Complex weighted = residue / (Wide{1} + std::exp(frequency * (offset - w)));
    sum.add((half_turns == 0 ? 1 : 2) * weighted.real());
  }
}

template <class Real>
Estimate contour_integral(Arguments at) {
  // Far out E is near -1 / (z Gamma(beta - alpha)), which may vanish. That term is taken out.
  const bool far = at.beta < at.alpha + 0.5 && std::abs(at.z) > 4 &&
                   at.radius > std::abs(at.beta) + 2 * at.alpha;
  if (far) at.beta -= at.alpha;
  const Path<Real> path(at.beta);
  Estimate sum = midpoint_rule(at, path);
  add_poles(at, path.offset, path.step, sum);
  if (!far) return sum;
  sum.add(-reciprocal_gamma(at.beta));
  return {sum.value / at.z, sum.error / std::abs(at.z)};
}

/// The common case alpha <= 1, beta = 1, z < 0. It has no poles, its nodes can be tabulated, and
/// the difference from e^z takes one exponential at each.
double relaxation(double alpha, double z) {
  using Complex = std::complex<double>;
  struct Node {
    Complex s, log_s, weight;
  };
  static const std::vector<Node> nodes = [] {
    const Path<double> path(1);
    std::vector<Node> table;
    for (int n = 0; table.empty() || size(table.back().weight) > epsilon<double>; ++n) {
      const Complex w = path.node(n);
      table.push_back(
          {w * w, std::log(w * w), 2 * path.step / std::numbers::pi * w * std::exp(w * w)});
    }
    return table;
  }();

  const double scale = 1 / (1 - z);
  double sum = 0;
  for (const auto& [s, log_s, weight] : nodes) {
    const Complex excess = exp_minus_one((alpha - 1) * log_s);
    const Complex denominator = (scale * (s + s * excess - z)) * (scale * (s - z));
    sum += (weight * excess * std::conj(denominator)).real() / std::norm(denominator);
  }
  return std::exp(z) - z * scale * sum * scale;
}

Wide evaluate(const Arguments& at) {
  if (std::abs(at.z) < 1e-4 || (at.alpha > 2 && at.radius < 2 * at.alpha)) {
    return power_series(at).value;
  }
  if (const Estimate quick = contour_integral<double>(at); quick.is_accurate()) return quick.value;
  const Estimate careful = contour_integral<Wide>(at);
  if (careful.is_accurate()) return careful.value;
  const Estimate series = power_series(at);
  return series.error < careful.error ? series.value : careful.value;
}

double check_and_evaluate(double alpha, double beta, double z) {
  constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
  if (std::isnan(alpha) || std::isnan(beta) || std::isnan(z)) return not_a_number;
  if (alpha <= 0 || alpha == infinity) {
    throw InvalidInput("the Mittag-Leffler function's alpha", alpha, "positive and finite");
  }
  detail::require_range("the Mittag-Leffler function's beta", beta, -1000, 1000);

  if (z == 0) return static_cast<double>(reciprocal_gamma(beta));
  if (z == -infinity) return alpha < 2 || (alpha == 2 && beta > 1) ? 0 : not_a_number;
  if (alpha <= 1 && beta == 1 && z < 0) return relaxation(alpha, z);
  const Wide radius = std::pow(Wide{std::abs(z)}, 1 / Wide{alpha});
  if (z > 0 && radius > 1e5) return infinity;
  return static_cast<double>(evaluate({alpha, beta, z, radius}));
}

}  // namespace

double mittag_leffler(double alpha, double beta, double z) {
  return detail::as_guest([&] { return check_and_evaluate(alpha, beta, z); });
}

double mittag_leffler(double alpha, double z) { return mittag_leffler(alpha, 1, z); }

}  // namespace fracheat
