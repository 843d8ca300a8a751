#include "multigrid/cycle/stopping.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace fracheat::detail {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
/// Kernels take subnormal numbers for 0, so the corrections to a smaller u may never get below its
/// rounding. The far tail of a pulse in the data makes such a u.
constexpr double least_resolved = 1e-290;

bool Norms::are_finite() const noexcept {
  return std::isfinite(correction) && std::isfinite(solution);
}

Norms largest(std::span<const Norms> parts) noexcept {
  Norms all;
  for (const Norms part : parts) {
    all = {larger(all.correction, part.correction), larger(all.solution, part.solution)};
  }
  return all;
}

Norms over_ranks(Norms own, const Ranks& ranks) {
  std::array all{own.correction, own.solution};
  ranks.maximise(all);
  return {all[0], all[1]};
}

void Convergence::observe(Norms norms) noexcept {
  if (iterations_++ == 0) {
    first_ = norms.correction;
  } else {
    factor_ = last_ > 0 ? norms.correction / last_ : 0;
  }
  last_ = norms.correction;
  is_provisional_ = norms.is_provisional;
  relative_ = last_ == 0 ? 0 : last_ / std::max(norms.solution, is_stuck() ? least_resolved : 0);
  if (at_floor()) return;
  if (iterations_ > 1 && first_ > 0)
    mean_factor_ = std::pow(last_ / first_, 1.0 / (iterations_ - 1));
  if (is_provisional_) return;
  if (relative_ <= 2 * epsilon ||
      (is_stuck() &&
       (relative_ < 1e3 * epsilon || last_ < std::max(epsilon * reach_, norms.rounding))))
    iterations_to_floor_ = iterations_;
}

double Convergence::error() const noexcept {
  if (at_floor() && is_stuck()) return relative_;
  // The corrections still to come are a geometric series. A factor below 0.2 is not trusted: the
  // first corrections can be of a part of the error that falls faster than the rest.
  const double factor = std::clamp(factor_, 0.2, 0.99);
  return relative_ * factor / (1 - factor);
}

double Convergence::dead_band() const noexcept { return at_floor() ? 32 * epsilon : 0; }

}  // namespace fracheat::detail
