#pragma once

#include <cstddef>
#include <utility>

#include "support/range.hpp"

namespace fracheat::detail {

/// The time steps in a leaf of the cluster tree: one cache line in single precision.
inline constexpr int leaf_size = 16;

/// A leaf's columns begin this far before its rows, since a step joins up to three values of u.
inline constexpr int overlap = 2;
inline constexpr int window_size = overlap + leaf_size;

/// A node of the cluster tree: a range of leaves.
using Cluster = Range;

/// The binary tree over the steps 1 to M. Every node but the last of its level is full.
class ClusterTree {
 public:
  explicit ClusterTree(std::size_t steps) : steps_(steps) {}

  [[nodiscard]] std::size_t steps() const noexcept { return steps_; }
  [[nodiscard]] std::size_t leaves() const noexcept { return divide_up(steps_, leaf_size); }
  [[nodiscard]] Cluster root() const noexcept { return {0, leaves()}; }
  /// The two children of a node that is not a leaf.
  [[nodiscard]] static std::pair<Cluster, Cluster> children(Cluster node) noexcept;

  /// The steps whose equations a node holds.
  [[nodiscard]] Range rows(Cluster node) const noexcept;
  [[nodiscard]] Range rows(std::size_t leaf) const noexcept { return rows({leaf, leaf + 1}); }
  /// The leaves that hold these rows.
  [[nodiscard]] static Cluster node_of(Range rows) noexcept {
    return {(rows.first - 1) / leaf_size, divide_up(rows.end - 1, leaf_size)};
  }
  /// The steps that a full node hands on as history. Its last waits for the next node, because the
  /// L2 scheme integrates over a step with the value after it.
  [[nodiscard]] static Range columns(Cluster node) noexcept;

  /// The leaves in each of the highest nodes that span at most `grain` steps; at least one.
  [[nodiscard]] std::size_t span_within(std::size_t grain) const noexcept;

 private:
  std::size_t steps_;
};

}  // namespace fracheat::detail
