#pragma once

#include "multigrid/coarsening/algebraic.hpp"

namespace fracheat::detail {

/// P^T K P, and P^T M P lumped, so that the time operator is the same on every coarse level.
///
/// A coupling below `least_share` of the strongest at both its ends is left out, if stronger
/// ones join those ends too. That keeps the row sums.
///
/// A nonsymmetric operator takes the step's summation in place of P^T. Its mass is lumped by
/// columns and no coupling is left out, so that a coarse correction conserves what the flow does.
///
/// All ranks call it. It adds ghosts to the numberings of both levels.
SpatialOperator galerkin(const SpatialOperator& fine, Numbering& points, AlgebraicCoarsening& step,
                         double least_share, const ForRanges& for_ranges);

}  // namespace fracheat::detail
