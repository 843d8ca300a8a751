#pragma once

#include <cstddef>
#include <optional>

#include "hmatrix/tree/cluster_tree.hpp"
#include "multigrid/cycle/tasks.hpp"
#include "support/ranks.hpp"

namespace fracheat::detail {

/// How waveform relaxation is cut into tasks. It is the same on all ranks, and changes no result.
struct Granularity {
  /// Leaves in a *cluster*: a node of the tree that runs as one task.
  std::size_t span;
  TileSize tile;
  /// How many clusters can be in work at once, and the leaves that the cycle's fields hold for
  /// that.
  std::size_t depth;
  std::size_t ring;
  /// How many clusters of one tile TreePasses should have in work.
  std::size_t tree_depth;

  /// `own_points` and `own_threads` are this rank's. All ranks call it.
  Granularity(const ClusterTree& tree, std::size_t own_points, std::size_t own_threads,
              std::optional<std::size_t> grain, bool is_tiled, const Ranks& ranks);
};

}  // namespace fracheat::detail
