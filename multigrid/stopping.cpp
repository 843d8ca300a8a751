#include "multigrid/stopping.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace fracheat::detail {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

bool Sizes::are_finite() const noexcept {
  return std::isfinite(correction) && std::isfinite(solution);
}

Sizes largest(std::span<const Sizes> parts) noexcept {
  Sizes all;
  for (const Sizes part : parts) {
    all = {larger(all.correction, part.correction), larger(all.solution, part.solution)};
  }
  return all;
}

void Convergence::observe(Sizes sizes) noexcept {
  if (iterations_++ == 0) {
    first_ = sizes.correction;
  } else {
    factor_ = last_ > 0 ? sizes.correction / last_ : 0;
  }
  last_ = sizes.correction;
  relative_ = last_ == 0 ? 0 : last_ / sizes.solution;
  if (at_floor()) {
    stalls_ = last_ < 0.9 * least_ ? 0 : stalls_ + 1;
    least_ = std::min(least_, last_);
    return;
  }
  least_ = last_;
  if (iterations_ > 1 && first_ > 0)
    mean_factor_ = std::pow(last_ / first_, 1.0 / (iterations_ - 1));
  if (relative_ <= 2 * epsilon ||
      (is_stuck() && (relative_ < 1e3 * epsilon || last_ < epsilon * reach_)))
    iterations_to_floor_ = iterations_;
}

double Convergence::error() const noexcept {
  if (at_floor() && is_stuck()) return relative_;
  // The corrections still to come are a geometric series. A factor below 0.2 is not trusted: the
  // first corrections can be of a part of the error that falls faster than the rest.
  const double factor = std::clamp(factor_, 0.2, 0.99);
  return relative_ * factor / (1 - factor);
}

bool Convergence::suffices(double tolerance, double growth, bool can_polish) const noexcept {
  if (growth * error() <= tolerance) return true;
  if (!at_floor()) return is_stuck() && error() <= tolerance;
  return !can_polish || stalls_ >= 4;
}

double Convergence::dead_band() const noexcept { return at_floor() ? 32 * epsilon : 0; }

}  // namespace fracheat::detail
