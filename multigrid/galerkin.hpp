#pragma once

#include "multigrid/level.hpp"
#include "operators/sparse.hpp"

namespace fracheat::detail {

/// P^T A P. The mass matrix is lumped, so that the time operator stays the same on every level.
Network galerkin(const Network& fine, const Sparse& interpolation);

/// For a network of a few points.
Modes find_modes(const Network& network);

}  // namespace fracheat::detail
