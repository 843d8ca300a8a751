#pragma once

#include <span>
#include <vector>

#include <fracheat/options.hpp>

#include "operators/time/caputo.hpp"

namespace fracheat::detail {

// Time lines on the nodes of a mesh.

/// The derivative D of a time line. It is 0 at the start.
std::vector<double> derivative_of(std::span<const double> line, const Caputo& caputo);

/// The curves at other times, to the order of the scheme.
Curves interpolated(const Curves& curves, const Caputo& caputo, std::vector<double> times);

/// Throws InvalidInput unless each observation has a name of its own, and either the field or a
/// curve is kept.
void check_observations(const Options& options);

}  // namespace fracheat::detail
