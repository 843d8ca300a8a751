#pragma once

#include <fracheat/matrix_problem.hpp>
#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

#include "operators/caputo.hpp"
#include "operators/device.hpp"
#include "operators/stencil.hpp"

// What a solver checks and decides at the door. The checks throw InvalidInput.

namespace fracheat::detail {

/// All that can be checked before anything large is allocated. Throws TooLarge too.
void admit(const Problem& problem, const Options& options, const Ranks& ranks);
void admit(const MatrixProblem& problem, const Options& options, const Ranks& ranks);

/// Each list of values among these must have one for each node, or for each of the rank's part.
void check_sizes(const SpaceFunction& initial, const SpaceTimeFunction& source, const Sites& nodes);
void check_sizes(const Lattice& lattice, const Boundary& boundary, const Sites& nodes);
void check_new_boundary(const Problem& problem, const Boundary& boundary, const Sites& nodes);
/// Refuses growth that is too fast for the steps, whose equations could then be singular.
void check_reaction(double least, const Caputo& caputo);
/// Marching, Newton's method and messages between ranks need it.
void require_host_memory(const Device& device);

/// Method::wrmg or Method::march.
Method choose_method(const Problem& problem, const Options& options, const Stencil& stencil,
                     bool on_host);

}  // namespace fracheat::detail
