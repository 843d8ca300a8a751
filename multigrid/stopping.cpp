#include "multigrid/stopping.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace fracheat::detail {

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
}

double Convergence::error() const noexcept {
  // The corrections still to come are a geometric series. A factor below 0.2 is not trusted: the
  // first corrections can be of a part of the error that falls faster than the rest.
  const double factor = std::clamp(factor_, 0.2, 0.99);
  return relative_ * factor / (1 - factor);
}

bool Convergence::at_floor() const noexcept {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  return relative_ <= epsilon || (iterations_ > 1 && factor_ > 0.9 && relative_ < 1e3 * epsilon);
}

double Convergence::mean_factor() const noexcept {
  return iterations_ > 1 && first_ > 0 ? std::pow(last_ / first_, 1.0 / (iterations_ - 1)) : 0;
}

}  // namespace fracheat::detail
