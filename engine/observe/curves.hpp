#pragma once

#include <span>
#include <vector>

#include <fracheat/options.hpp>

#include "operators/time/caputo.hpp"

namespace fracheat::detail {

// Time lines on the nodes of a mesh.

/// D of one, with 0 at the start.
std::vector<double> derivative_of(std::span<const double> line, const Caputo& caputo);

/// The curves at other times, to the order of the scheme.
Curves interpolated(const Curves& curves, const Caputo& caputo, std::vector<double> times);

/// Throws InvalidInput unless each has a name of its own, and there is something to keep.
void check_observations(const Options& options);

}  // namespace fracheat::detail
