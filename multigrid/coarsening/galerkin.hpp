#pragma once

#include "operators/space/spatial_operator.hpp"

namespace fracheat::detail {

/// P^T K P, and P^T M P lumped, so that the time operator is the same on every coarse level.
///
/// A coupling below `least_share` of the strongest at both its ends is left out, if stronger
/// ones join those ends too. That keeps the row sums.
SpatialOperator galerkin(const SpatialOperator& fine, const Sparse& interpolation,
                         double least_share, const ForRanges& for_ranges);

}  // namespace fracheat::detail
