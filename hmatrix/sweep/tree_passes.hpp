#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "hmatrix/sweep/propagators.hpp"

namespace fracheat::detail {

/// Where the vectors of the tree's nodes are kept. Each belongs to a *position* between two leaves:
/// the state there, and the moments of the highest node that ends there. Room is used again as soon
/// as no node needs it.
class TreeStorage {
 public:
  TreeStorage() = default;
  /// Subtrees of `span` leaves are tasks, and `depth` of them, a power of two, can be in work.
  TreeStorage(std::size_t leaves, std::size_t span, std::size_t depth);

  [[nodiscard]] constexpr std::size_t span() const noexcept { return span_; }
  [[nodiscard]] constexpr std::size_t depth() const noexcept { return depth_; }
  [[nodiscard]] constexpr std::size_t size() const noexcept { return between_ + depth_ * within_; }
  /// The number of vectors for positions between the subtrees. They come first.
  [[nodiscard]] constexpr std::size_t between() const noexcept { return between_; }

  [[nodiscard]] constexpr std::size_t index(std::size_t position) const noexcept {
    const std::size_t subtree = position >> within_;
    const std::size_t in_ring = subtree & (depth_ - 1);
    if ((position & (span_ - 1)) != 0) return between_ + in_ring * within_ + height(position);
    return in_ring != 0 || subtree == 0 ? in_ring : depth_ + height(subtree / depth_);
  }

 private:
  /// The height of the highest node that ends at a position.
  static constexpr std::size_t height(std::size_t position) noexcept {
    std::size_t zeros = 0;
    for (; position % 2 == 0; position /= 2) ++zeros;
    return zeros;
  }

  std::size_t span_ = 1;
  std::size_t depth_ = 1;
  /// The heights within a subtree.
  std::size_t within_ = 0;
  std::size_t between_ = 0;
};

/// Algorithm 3 as an upward and a downward pass over the cluster tree, so that the leaves of a
/// product need not wait for each other.
///
///   up:    moments(node) = propagator(late child) moments(early child) + moments(late child)
///   down:  state(late child) = propagator(early child) state(node) + moments(early child)
///
/// Each leaf then finishes its rows from its state. A subtree that is one task does the same sums
/// inside, so the bits do not depend on how the tree is cut.
struct TreePasses {
  /// The work of one node above the subtrees, or the upward pass within one.
  struct Step {
    enum class Kind { sum_moments, merge, hand_down };
    Kind kind;
    Cluster node;
    /// Of the HMatrix::carried() numbers of a point.
    Range slots;
  };

  std::size_t leaves;
  std::size_t carried;
  TreeStorage storage;
  /// Whether subtrees sum their moments in tasks of their own, ahead of the product. That is more
  /// work than doing so along with it, but only then can several subtrees of a point run at once.
  bool sums_ahead;
  Propagators propagators;
  /// By Propagators::number, the slots of the separate blocks whose columns are that node.
  std::map<std::size_t, std::vector<Range>> blocks;

  /// With a `depth` of 1, one subtree of a point is in work at a time.
  TreePasses(const FarField& far, const HMatrix<double>& matrix, std::size_t span,
             std::size_t depth, Device& device, const ForRanges& for_ranges);

  /// The slots of a node's separate blocks, in order, and all its others.
  [[nodiscard]] std::vector<Range> slots_of_blocks(Cluster node) const;
  [[nodiscard]] std::vector<Range> other_slots(Cluster node) const;
};

}  // namespace fracheat::detail
