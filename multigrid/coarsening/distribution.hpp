#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "multigrid/coarsening/level.hpp"
#include "operators/space/transfer.hpp"

namespace fracheat::detail {

/// Follows who has each point while a hierarchy is built, level by level, with columns that number
/// all points. In the end it leaves each rank its own rows. For a rank alone it does nothing.
class Distribution {
 public:
  explicit Distribution(Ranks ranks) : ranks_(std::move(ranks)) {}

  /// A level of which each rank has built its own block.
  void add_blocks(const Stencil& stencil, const Colouring& colouring);
  /// The first level that every rank holds whole. Returns its operator.
  [[nodiscard]] SpatialOperator add_whole(const Stencil& stencil, const ForRanges& for_ranges);
  /// A further one, of the points whose class on the level before is 1.
  void add_subset(const std::vector<int>& classes);

  void localise(std::vector<Level>& levels, Eigenbasis& basis);

 private:
  struct Directory {
    std::vector<int> own;
    std::function<int(int)> owner;
    /// Unset for a whole level, which has all its colours.
    std::function<int(int)> colour{};
  };

  static Directory directory_of(const Stencil& stencil);
  void keep_own_rows(std::vector<Level>& levels, Eigenbasis& basis);

  Ranks ranks_;
  std::vector<Directory> directories_;
};

}  // namespace fracheat::detail
