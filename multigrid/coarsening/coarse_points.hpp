#pragma once

#include <vector>

#include "operators/ranks/numbering.hpp"
#include "operators/space/sparse.hpp"

namespace fracheat::detail {

/// Those from `strong_share` of their point's strongest one.
Sparse strong_couplings(const Sparse& couplings, double strong_share);

/// The first pass of Ruge and Stueben: 1 for each own point that stays on the coarse grid, and 0
/// for the others. At least one stays. All ranks call it.
///
/// The ranks first settle their borders in turns, and then all grow that pattern inwards. So no
/// seam of extra coarse points forms between them.
std::vector<int> choose_coarse(const Sparse& strong, Numbering& points);

}  // namespace fracheat::detail
