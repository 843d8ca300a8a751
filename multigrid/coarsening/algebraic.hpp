#pragma once

#include <optional>
#include <vector>

#include "operators/space/spatial_operator.hpp"

namespace fracheat::detail {

struct AlgebraicCoarsening {
  Sparse interpolation;
  /// 1 for the points of the coarse grid, and 0 for the others.
  std::vector<int> classes;
  /// For a nonsymmetric operator, the interpolation of its adjoint. Its transpose restricts.
  std::optional<Sparse> adjoint{};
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
/// is for find_profile.
AlgebraicCoarsening coarsen_algebraically(const SpatialOperator& fine, Density density,
                                          const ForRanges& for_ranges, double shift = 0);

}  // namespace fracheat::detail
