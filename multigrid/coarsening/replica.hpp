#pragma once

#include <span>
#include <vector>

#include "multigrid/coarsening/level.hpp"

namespace fracheat::detail {

// A small level is copied whole to every rank, which then coarsens it as one process would. That
// takes less time than the messages of a shared set-up, and gives the bits of one process.

struct Replica {
  SpatialOperator spatial;
  /// Of each of its points.
  std::vector<Address> addresses;
};

/// `places` says where each of the rank's points stands in the copy. All ranks call it.
Replica replicate(const Level& level, std::vector<int> places);

/// The places that keep the points in the order of their ranks. All ranks call it.
std::vector<int> places_by_rank(const Numbering& points);

/// `whole` and `basis` have been made from a replica of the last of `levels`. This completes that
/// level, adds the rank's rows of the further ones, and leaves it its rows of the basis.
void keep_own_rows(const std::vector<Level>& whole, std::vector<Address> addresses,
                   std::vector<Level>& levels, Eigenbasis& basis);

}  // namespace fracheat::detail
