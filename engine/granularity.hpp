#pragma once

#include <cstddef>

#include <fracheat/options.hpp>

#include "hmatrix/cluster_tree.hpp"
#include "operators/ranks.hpp"

namespace fracheat::detail {

/// How waveform relaxation is cut into tasks. It is the same on all ranks.
struct Granularity {
  /// Leaves in a *cluster*: a node of the tree that runs as one task.
  std::size_t span;
  /// Points in a tile.
  std::size_t tile;
  /// How many clusters can be in work at once, and the leaves that the cycle's fields hold for
  /// that.
  std::size_t depth;
  std::size_t ring;

  /// `own_points` are this rank's. All ranks call it, within Team::execute.
  Granularity(const ClusterTree& tree, std::size_t own_points, const Options& options,
              bool is_tiled, const Ranks& ranks);
};

}  // namespace fracheat::detail
