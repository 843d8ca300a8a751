#pragma once

#include <span>

#include <fracheat/options.hpp>

#include "engine/task_graph.hpp"
#include "hmatrix/cluster_tree.hpp"
#include "multigrid/pieces.hpp"
#include "multigrid/waveform_stages.hpp"

namespace fracheat::detail {

/// How waveform relaxation is cut into tasks.
struct Granularity {
  /// Leaves in a *cluster*: a node of the tree that runs as one task.
  std::size_t span;
  /// Points in a tile.
  std::size_t tile;
  /// How many clusters can be in work at once, and the leaves that the cycle's fields hold for
  /// that.
  std::size_t depth;
  std::size_t ring;

  Granularity(const ClusterTree& tree, std::size_t points, const Options& options, bool is_tiled);
};

/// Adds a task for each piece and each cluster's part of `leaves`. It follows the tasks whose
/// output it reads and, if it runs through time, itself on the cluster before. `pieces` and
/// `stages` must outlive the graph.
void add_waveform_tasks(TaskGraph& graph, std::span<const Piece> pieces, const ClusterTree& tree,
                        Cluster leaves, const Granularity& granularity,
                        const WaveformStages& stages);

}  // namespace fracheat::detail
