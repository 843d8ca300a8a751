#pragma once

#include <span>

#include "multigrid/coarsening/algebraic.hpp"

namespace fracheat::detail {

/// The share of a point's strongest coupling from which another counts as strong.
constexpr double strong_share(Density density) { return density == Density::lean ? 0.25 : 0.5; }

/// The rows of the own points, in the numbering `coarse`. `images` has the address on the coarse
/// level of each own point, with a negative index for one that is not there. All ranks call it.
Sparse interpolate(const SpatialOperator& fine, const Sparse& strong, Numbering& points,
                   std::span<const Address> images, Numbering& coarse, Density density,
                   const ForRanges& for_ranges);

}  // namespace fracheat::detail
