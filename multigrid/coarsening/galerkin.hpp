#pragma once

#include "operators/space/spatial_operator.hpp"

namespace fracheat::detail {

/// P^T K P, and P^T M P lumped, so that the time operator is the same on every coarse level.
///
/// A coupling below `least_share` of the strongest at both its ends is left out, if stronger
/// ones join those ends too. That keeps the row sums.
///
/// A nonsymmetric operator takes the transpose of `adjoint` in place of P^T. Its mass is lumped by
/// columns and no coupling is left out, so that a coarse correction conserves what the flow does.
SpatialOperator galerkin(const SpatialOperator& fine, const Sparse& interpolation,
                         double least_share, const ForRanges& for_ranges,
                         const Sparse* adjoint = nullptr);

}  // namespace fracheat::detail
