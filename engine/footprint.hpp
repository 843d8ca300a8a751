#pragma once

#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

// Estimates of the bytes that a solve takes, its solution included.

namespace fracheat::detail {

double bytes_of_march(double nodes, double steps, const Options& options);
/// What Method::krylov needs besides, at most.
double bytes_of_basis(double nodes, std::size_t steps, std::size_t products, std::size_t vectors);
/// On one rank, if the nodes are shared evenly among `ranks`.
double bytes_of_wrmg(const Problem& problem, double all_nodes, double steps, const Options& options,
                     int ranks);

}  // namespace fracheat::detail
