#pragma once

#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

// Estimates of the bytes that a solve takes, its solution included.

namespace fracheat::detail {

double bytes_of_march(double nodes, const Time& time, const Options& options);
/// For each of so many ranks.
double bytes_of_wrmg(const Problem& problem, const Options& options, int ranks);

}  // namespace fracheat::detail
