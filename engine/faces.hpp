#pragma once

#include <span>

#include <fracheat/problem.hpp>

#include "operators/space/domain.hpp"

namespace fracheat::detail {

/// Fills in the nodes of out[time][node of this rank's part] that are not points of this rank:
/// those on Dirichlet faces, and those at the end of a periodic axis that is split among ranks. All
/// ranks call it.
void record_faces(const Problem& problem, const Stencil& stencil, std::span<const double> times,
                  std::span<double> out, const ForRanges& for_ranges);

/// Sets the nodes outside a mask to NaN. They are 0 until then, so that norms need not know of
/// them.
void mark_outside(const Domain& domain, std::span<double> out, const ForRanges& for_ranges);

}  // namespace fracheat::detail
