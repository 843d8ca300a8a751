#pragma once

#include <span>

#include <fracheat/problem.hpp>

#include "operators/space/domain.hpp"

namespace fracheat::detail {

/// Completes out[time][node of this rank's part] where a node is no point of the rank's: on the
/// Dirichlet faces, and at the end of a periodic axis that is split. All ranks call it.
void record_faces(const Problem& problem, const Stencil& stencil, std::span<const double> times,
                  std::span<double> out, const ForRanges& for_ranges);

/// Sets the nodes outside a mask to NaN. They are 0 until then, so that norms need not know of
/// them.
void mark_outside(const Domain& domain, std::span<double> out, const ForRanges& for_ranges);

}  // namespace fracheat::detail
