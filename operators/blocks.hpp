#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "operators/box.hpp"

namespace fracheat::detail {

/// How the points of a box are split among ranks, by planes across each axis.
class Blocks {
 public:
  /// Uses as many of the ranks as can have a point, in the way that leaves the least surface.
  Blocks(const Index& shape, int ranks);

  /// It may be empty. Of the finest box, none is larger than the first rank's.
  [[nodiscard]] Box of(int rank) const;
  [[nodiscard]] int owner(const Index& point) const;

  /// The split of a coarser box, given where each of its points lies along each axis of this one.
  /// They stay with their ranks, unless those would have too few.
  [[nodiscard]] Blocks coarser(const std::array<std::vector<std::size_t>, 3>& positions) const;

 private:
  [[nodiscard]] Index counts() const;
  /// Gives every other block that has points to the one before it.
  void join_pairs(std::size_t axis);

  /// The first point of each block, and the end of the last.
  std::array<std::vector<std::size_t>, 3> cuts_;
};

/// Gathers as Blocks::coarser does, for a level that is no box, given the rank of each point.
void gather_onto_fewer(std::vector<int>& owners, int ranks);

}  // namespace fracheat::detail
