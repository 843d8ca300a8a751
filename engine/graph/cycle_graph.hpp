#pragma once

#include <span>

#include "engine/graph/granularity.hpp"
#include "engine/graph/task_graph.hpp"
#include "engine/mpi/ghost_exchange.hpp"
#include "hmatrix/tree/cluster_tree.hpp"
#include "multigrid/cycle/tasks.hpp"
#include "multigrid/cycle/waveform_stages.hpp"

namespace fracheat::detail {

// The tasks of a Plan as nodes of a graph. `tasks`, `stages` and `ghosts` must outlive it.

void add_slice_tasks(TaskGraph& graph, std::span<const Task> tasks, const Stages& stages,
                     GhostExchange& ghosts);

/// Adds a node for each task and each cluster's part of `leaves`. It follows the nodes of that
/// cluster whose output it reads and, if it runs through time, itself on the cluster before. Where
/// the stages have a tree, the product with R follows the passes over that instead.
void add_waveform_tasks(TaskGraph& graph, std::span<const Task> tasks, const ClusterTree& tree,
                        Cluster leaves, const Granularity& granularity,
                        const WaveformStages& stages, GhostExchange& ghosts);

}  // namespace fracheat::detail
