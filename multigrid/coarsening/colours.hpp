#pragma once

#include <vector>

#include "operators/space/spatial_operator.hpp"

namespace fracheat::detail {

/// The order of relaxation on an algebraic level. A coupling in either direction keeps two points
/// apart.
///
/// Where a flow dominates, the colours follow it, so that one sweep carries a value far downstream.
/// Otherwise the points of class 0 come before those of class 1, in as few colours as a greedy
/// choice finds.
Buffer<int> colour_points(const SpatialOperator& spatial, const std::vector<int>& classes);

}  // namespace fracheat::detail
