#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "operators/space/box.hpp"

namespace fracheat::detail {

/// How the points of a box are split among ranks, by planes across each axis.
class Blocks {
 public:
  enum class Cut {
    anywhere,
    between_rows,  ///< Not across the last axis, as long as each rank gets several rows.
  };

  /// Uses as many of the ranks as can have a point, in the way that leaves the least surface.
  Blocks(const Index& shape, int ranks, Cut cut = Cut::anywhere);

  [[nodiscard]] bool keeps_rows_whole() const { return counts()[2] == 1; }

  /// A rank's block, which may be empty. On the finest level, the first rank has a largest one.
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

/// For a level that is not a box, the size of the groups of ranks in which the first takes over the
/// points of all. This gathers small levels as Blocks::coarser does.
int ranks_in_group(std::size_t points, int ranks);

}  // namespace fracheat::detail
