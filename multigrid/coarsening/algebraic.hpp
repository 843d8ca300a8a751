#pragma once

#include <optional>
#include <vector>

#include "operators/ranks/numbering.hpp"
#include "operators/space/spatial_operator.hpp"

namespace fracheat::detail {

/// This rank's part of the step from a level to the next.
struct AlgebraicCoarsening {
  /// 1 for the points that stay on the coarse grid, and 0 for the others.
  std::vector<int> classes;
  Numbering coarse{};
  Sparse interpolation{};
  /// For a nonsymmetric operator, the interpolation of its adjoint.
  std::optional<Sparse> adjoint{};
  /// The transpose of that or else of the interpolation, which sums fine equations to coarse ones.
  Sparse summation{};
};

/// How much work a hierarchy spends on each cycle.
enum class Density {
  /// For cycles that must converge fast by themselves.
  full,
  /// Fewer weights and couplings, for cycles that a Krylov method accelerates.
  lean,
};

/// Ruge and Stueben's coarsening, which follows the strong couplings. It keeps a point in every
/// inclusion, however small, and coarsens a stretched cell only across its short side. The `shift`
/// is for find_profile. All ranks call it.
AlgebraicCoarsening coarsen_algebraically(const SpatialOperator& fine, Numbering& points,
                                          Density density, const ForRanges& for_ranges,
                                          double shift = 0);

}  // namespace fracheat::detail
