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
/// Neighbouring ranks take turns, and each continues the pattern that those before it have left.
std::vector<int> choose_coarse(const Sparse& strong, Numbering& points);

}  // namespace fracheat::detail
