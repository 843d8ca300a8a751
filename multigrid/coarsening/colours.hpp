#pragma once

#include <vector>

#include "operators/ranks/numbering.hpp"
#include "operators/space/spatial_operator.hpp"

namespace fracheat::detail {

/// The order of relaxation on an algebraic level. A coupling in either direction keeps two points
/// apart.
///
/// Where a flow dominates, the colours follow it, so that one sweep carries a value far downstream.
/// Otherwise the points of class 0 come before those of class 1, in as few colours as a greedy
/// choice finds.
///
/// All ranks call it. Each colours its own points, and then they settle their clashes in turns.
Buffer<int> colour_points(const SpatialOperator& spatial, Numbering& points,
                          const std::vector<int>& classes);

}  // namespace fracheat::detail
