#pragma once

#include <span>

#include "hmatrix/slice_history.hpp"
#include "multigrid/slice_cycle.hpp"

namespace fracheat::detail {

/// The direct solve of a SliceEquation in one dimension, periodic or not.
///
/// The chain of points is cut into group_size segments, which are the lanes. Eliminating all but
/// the last point of each leaves a short ring, which goes the same way. Elimination works on links
/// and leaks rather than on the diagonal, so it subtracts nothing and loses no digits on fine
/// grids.
class ChainSolver {
 public:
  ChainSolver(const Stencil& stencil, Device& device);

  [[nodiscard]] const Layout& layout() const noexcept { return layout_; }
  /// With a slope, this takes one Newton step from u, and overwrites the right side. Without one, u
  /// may be the right side's own array. The `recent` steps are subtracted from that on the way.
  void solve(const SliceEquation& equation, Queue queue, const RecentSteps& recent = {}) const;

 private:
  Layout layout_;
  /// By place. Each link leads to the next point, and all are times the control volume.
  std::span<double> links_;
  std::span<double> leaks_;
  std::span<double> volumes_;
  std::span<double> newton_leaks_;
  std::span<double> scratch_;
};

}  // namespace fracheat::detail
