#pragma once

#include <string>

#include <fracheat/observation.hpp>

#include "operators/observe/functional.hpp"
#include "operators/space/domain.hpp"
#include "operators/space/stencil.hpp"

namespace fracheat::detail {

// Observations of u alone. Each throws InvalidInput under the name `key`.

/// The problem's stencil with a point on every node, as if no face were Dirichlet's. All ranks call
/// it.
Stencil stencil_on_all_nodes(const Problem& problem, const Ranks& ranks,
                             const ForRanges& for_ranges);

/// Linear along each axis.
NodeWeights interpolation_at(const std::string& key, Point at, const Grid& grid,
                             const Lattice& lattice);

/// This rank's share of the integral of weight * u, with the capacity for a total.
NodeWeights integration(const std::string& key, const Observation& observation,
                        const Problem& problem, const Stencil& all_nodes,
                        const ForRanges& for_ranges);

/// This rank's share of any observation of a host's unknowns.
NodeWeights weights_of_unknowns(const std::string& key, const Observation& observation,
                                const Domain& domain, const ForRanges& for_ranges);

}  // namespace fracheat::detail
