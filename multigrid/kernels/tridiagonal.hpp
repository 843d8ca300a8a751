#pragma once

#include <span>

#include "hmatrix/sweep/slice_history.hpp"
#include "multigrid/cycle/slice_equation.hpp"
#include "operators/space/layout.hpp"
#include "operators/space/stencil.hpp"

namespace fracheat::detail {

/// The direct solve of a SliceEquation with a stencil in one dimension, periodic or not.
///
/// The line of points is cut into group_size segments, which are the lanes. Eliminating all but
/// the last point of each leaves a short ring, which goes the same way. Elimination works on
/// couplings and row sums rather than on the diagonal, so without a flow it subtracts nothing, and
/// loses no digits on fine grids.
class Tridiagonal {
 public:
  Tridiagonal(const Stencil& stencil, Device& device);
  /// Takes other coefficients on the same line.
  void assign(const Stencil& stencil);

  [[nodiscard]] const Layout& layout() const noexcept { return layout_; }
  /// With a Jacobian, this takes one Newton step from u, and overwrites the right side. Without
  /// one, u may be the right side's own array. The `recent` steps are subtracted from that on the
  /// way.
  void solve(const SliceEquation& equation, Queue queue, const RecentSteps& recent = {}) const;

 private:
  Layout layout_;
  /// By storage index. Each coupling leads to the next point, and each return coupling from there
  /// back.
  std::span<double> couplings_;
  std::span<double> returns_;
  bool is_symmetric_ = true;
  std::span<double> row_sums_;
  std::span<double> volumes_;
  std::span<double> newton_sums_;
  std::span<double> scratch_;
};

}  // namespace fracheat::detail
