#pragma once

#include <cstddef>
#include <vector>

#include "multigrid/cycle/plan.hpp"
#include "multigrid/cycle/stopping.hpp"
#include "operators/time/caputo.hpp"

// Where the default cycle of waveform relaxation spares itself products with R. Neither shortcut
// changes the solution that the iteration converges to.

namespace fracheat::detail {

/// A line solve inverts R + d. On a fine grid and after the first steps, R is a small part of that,
/// and dividing by d alone smooths just as well. For each level but the coarsest, this returns the
/// first leaf from which on that holds.
std::vector<std::size_t> find_pointwise_leaves(const Plan& plan, const Caputo& caputo);

/// Chooses the iterations that take their residual from the one before, as r - (R + A) e in the
/// precision and at the rank of the cycle. Such a residual drifts from the true one, so it is found
/// afresh every few iterations, and always before the iteration may stop.
class ResidualUpdates {
 public:
  /// With no `iterations` to spare, every residual is found afresh.
  explicit ResidualUpdates(double tolerance = 0, int iterations = 0)
      : tolerance_(tolerance), iterations_(iterations) {}

  /// Call before each iteration.
  void advance(const Convergence& so_far);
  /// Whether that iteration finds its residual afresh, and whether it updates it for the next.
  [[nodiscard]] bool is_fresh() const noexcept { return age_ == 0; }
  [[nodiscard]] bool updates() const noexcept { return updates_; }

 private:
  double tolerance_;
  int iterations_;
  /// The updates that the residual has had.
  int age_ = 0;
  bool updates_ = false;
};

}  // namespace fracheat::detail
