#pragma once

#include <vector>

#include "operators/space/spatial_operator.hpp"

namespace fracheat::detail {

struct AlgebraicCoarsening {
  Sparse interpolation;
  /// 1 for the points of the coarse grid, and 0 for the others.
  std::vector<int> classes;
};

/// How much work a hierarchy spends on each cycle.
enum class Density {
  /// For cycles that must converge fast by themselves.
  full,
  /// Fewer weights and couplings, for cycles that a Krylov method accelerates.
  lean,
};

/// Ruge and Stueben's coarsening, which follows the strong couplings. It keeps a point in every
/// inclusion, however small, and coarsens a stretched cell only across its short side.
AlgebraicCoarsening coarsen_algebraically(const SpatialOperator& fine, Density density,
                                          const ForRanges& for_ranges);

/// Splits two classes of points into as few colours as a greedy choice finds. A coupling in either
/// direction keeps two points apart.
Buffer<int> colour_greedily(const Sparse& couplings, const std::vector<int>& classes);

}  // namespace fracheat::detail
