#pragma once

#include "operators/observe/functional.hpp"
#include "operators/space/stencil.hpp"

namespace fracheat::detail {

/// This rank's share of all that flows out through an open face. It refers to the problem, and
/// `all_nodes` is from stencil_on_all_nodes.
///
/// Most boundary conditions state the flux themselves. The flux through a Dirichlet face is what
/// the control volumes of its nodes receive and do not store, so that totals and fluxes balance.
Functional outflow_through(std::size_t face, const Problem& problem, const Stencil& all_nodes,
                           const ForRanges& for_ranges);

}  // namespace fracheat::detail
