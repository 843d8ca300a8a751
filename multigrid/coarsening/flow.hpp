#pragma once

#include <optional>
#include <vector>

#include "operators/ranks/numbering.hpp"
#include "operators/space/spatial_operator.hpp"

namespace fracheat::detail {

// What coarsening needs to know of a nonsymmetric operator, which it takes for a flow. All ranks
// call the functions that take a Numbering.

/// For each point, those upstream of it, each with its share of the point's couplings.
Sparse find_upstream(const Sparse& couplings, const Sparse& transposed);

/// Each own point after those upstream. A closed streamline is cut where the least flows in from
/// points that are still to come.
std::vector<int> order_downstream(const Sparse& upstream);

/// The transposed stiffness, in which the flow runs backwards.
SpatialOperator adjoint(const SpatialOperator& spatial, Numbering& points);

/// Where a flow piles u up, as against a sealed face, the error that relaxation leaves is no
/// constant. This is about its shape at the points and ghosts, for a step with this shift. Unset if
/// nothing piles up.
std::optional<std::vector<double>> find_profile(const SpatialOperator& spatial, Numbering& points,
                                                double shift);

/// The stiffness for u over that profile.
SpatialOperator relative_to(std::span<const double> profile, const SpatialOperator& spatial);

}  // namespace fracheat::detail
