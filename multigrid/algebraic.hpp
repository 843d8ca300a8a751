#pragma once

#include <vector>

#include "operators/sparse.hpp"

namespace fracheat::detail {

struct AlgebraicCoarsening {
  Sparse interpolation;
  /// 1 for the points of the coarse grid, and 0 for the others.
  std::vector<int> classes;
};

/// Ruge and Stueben's coarsening, which follows the strong links. It keeps a point in every
/// inclusion, however small, and coarsens a stretched cell only across its short side.
AlgebraicCoarsening coarsen_algebraically(const Network& fine);

/// Splits two classes of points into as few colours as a greedy choice finds.
std::vector<int> colour_greedily(const Sparse& links, const std::vector<int>& classes);

}  // namespace fracheat::detail
