#pragma once

#include <span>

#include <fracheat/problem.hpp>

#include "operators/space/stencil.hpp"
#include "support/for_ranges.hpp"

namespace fracheat::detail {

/// Corrects the initial values `in_part`, at the nodes of the rank's part. Where a callable initial
/// value jumps at a node and the capacity varies, the node gets the mean over its control volume,
/// weighted by the capacity. The volume then holds the right amount.
void weigh_initial_value(const Problem& problem, const Stencil& stencil, std::span<double> in_part,
                         const ForRanges& for_ranges);

}  // namespace fracheat::detail
