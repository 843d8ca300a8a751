#pragma once

#include "multigrid/coarsening/level.hpp"

namespace fracheat::detail {

/// For a few points with a symmetric stiffness and a lumped mass, or for a single point.
Eigenbasis find_eigenbasis(const SpatialOperator& spatial);

}  // namespace fracheat::detail
