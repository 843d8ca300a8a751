#pragma once

#include <span>

#include "engine/ghost_exchange.hpp"
#include "engine/task_graph.hpp"
#include "hmatrix/cluster_tree.hpp"
#include "multigrid/pieces.hpp"
#include "multigrid/waveform_stages.hpp"

namespace fracheat::detail {

/// Adds a task for each piece and each cluster's part of `leaves`. It follows the tasks whose
/// output it reads and, if it runs through time, itself on the cluster before. `pieces`,
/// `stages` and `ghosts` must outlive the graph.
void add_waveform_tasks(TaskGraph& graph, std::span<const Piece> pieces, const ClusterTree& tree,
                        Cluster leaves, const Granularity& granularity,
                        const WaveformStages& stages, GhostExchange& ghosts);

}  // namespace fracheat::detail
