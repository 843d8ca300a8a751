#pragma once

#include <vector>

#include "engine/graph/task_graph.hpp"
#include "multigrid/cycle/tasks.hpp"
#include "multigrid/cycle/waveform_stages.hpp"

namespace fracheat::detail {

/// Adds the tasks of TreePasses for one tile of points, around those of the product that they
/// serve.
class TreeGraph {
 public:
  /// It refers to all of these. The stages must have a tree.
  TreeGraph(TaskGraph& graph, const WaveformStages& stages, const ClusterTree& tree,
            const Task& product);

  /// Call these on both sides of adding the product on each cluster, in the order of time. The
  /// first adds to what the product reads and writes.
  void before_product(std::size_t cluster, std::vector<Datum*>& reads, std::vector<Datum*>& writes);
  void after_product(std::size_t cluster);

 private:
  using Kind = TreePasses::Step::Kind;

  [[nodiscard]] Cluster nth_cluster(std::size_t cluster) const;
  Datum* state(std::size_t position);
  Datum* moments(std::size_t position);
  Datum* scratch(std::size_t cluster);

  void sum_moments(std::size_t cluster);
  void pass_on(std::size_t cluster);
  void add_upward(Kind kind, Cluster node, const std::vector<Datum*>& reads,
                  std::vector<Datum*> writes);
  void add(std::string_view name, Kind kind, Cluster node, std::vector<Range> slots,
           const std::vector<Datum*>& reads, const std::vector<Datum*>& writes);

  TaskGraph* graph_;
  const WaveformStages* stages_;
  const TreePasses* passes_;
  const ClusterTree* tree_;
  const Task* product_;
  /// As in TreeStorage.
  std::vector<Datum> states_;
  std::vector<Datum> moments_;
  std::vector<Datum> scratch_;
  /// For each cluster, that its moments have been summed.
  std::vector<Datum> summed_;
};

}  // namespace fracheat::detail
