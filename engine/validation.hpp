#pragma once

#include <fracheat/matrix_problem.hpp>
#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

#include "operators/space/stencil.hpp"
#include "operators/time/caputo.hpp"
#include "support/device.hpp"

// The checks of a solver's input. They throw InvalidInput.

namespace fracheat::detail {

/// All that can be checked before anything large is allocated. Throws TooLarge too.
void validate(const Problem& problem, const Options& options, const Ranks& ranks);
void validate(const MatrixProblem& problem, const Options& options, const Ranks& ranks);

/// Throws TooLarge unless a solve on so many nodes and steps fits in memory.
void require_room(const Problem& problem, double nodes, std::size_t steps, Method method,
                  const Options& options, const Ranks& ranks);

/// No callable may be empty, and a list must have a value for each node or each of the rank's part.
void check_sizes(const SpaceFunction& initial, const SpaceTimeFunction& source, const Sites& nodes);
void check_sizes(const Problem& problem, const Boundary& boundary, const Sites& nodes);
void check_new_boundary(const Problem& problem, const Boundary& boundary, const Sites& nodes);
/// Refuses growth that is too fast for the steps, whose equations could then be singular.
void check_reaction(double least, const Caputo& caputo);
/// Marching, Newton's method and messages between ranks need memory that the host can access.
void require_host_memory(const Device& device);

}  // namespace fracheat::detail
