#include "engine/graph/tree_graph.hpp"

#include <algorithm>
#include <utility>

namespace fracheat::detail {

TreeGraph::TreeGraph(TaskGraph& graph, const WaveformStages& stages, const ClusterTree& tree,
                     const Task& product)
    : graph_(&graph),
      stages_(&stages),
      passes_(stages.tree()),
      tree_(&tree),
      product_(&product),
      states_(passes_->storage.between()),
      moments_(states_.size()),
      scratch_(passes_->storage.depth()),
      summed_(divide_up(tree.leaves(), passes_->storage.span()) + 1) {}

Cluster TreeGraph::nth_cluster(std::size_t cluster) const {
  return nth_part(cluster, passes_->storage.span(), tree_->leaves());
}

Datum* TreeGraph::state(std::size_t position) { return &states_[passes_->storage.index(position)]; }

Datum* TreeGraph::moments(std::size_t position) {
  return &moments_[passes_->storage.index(position)];
}

Datum* TreeGraph::scratch(std::size_t cluster) { return &scratch_[cluster % scratch_.size()]; }

void TreeGraph::before_product(std::size_t cluster, std::vector<Datum*>& reads,
                               std::vector<Datum*>& writes) {
  const Cluster own = nth_cluster(cluster);
  if (passes_->sums_ahead) {
    if (cluster == 0) sum_moments(0);
    pass_on(cluster);
    // The next cluster's sum reads this one's last values, which are corrected after the product.
    sum_moments(cluster + 1);
    reads.insert(reads.end(), {&summed_[cluster], &summed_[cluster + 1]});
  } else if (own.end < tree_->leaves()) {
    writes.push_back(moments(own.end));
  }
  reads.push_back(state(own.first));
  if (passes_->storage.span() > 1) writes.push_back(scratch(cluster));
}

void TreeGraph::after_product(std::size_t cluster) {
  if (!passes_->sums_ahead) pass_on(cluster);
}

void TreeGraph::sum_moments(std::size_t cluster) {
  const Cluster own = nth_cluster(cluster);
  if (own.end == tree_->leaves()) return;
  std::vector writes{&summed_[cluster]};
  if (own.size() > 1) writes.push_back(scratch(cluster));
  add_upward(Kind::sum_moments, own, {}, std::move(writes));
}

/// Goes up through the nodes that end with this cluster. The highest is an early child, and its
/// parent hands the state down to the late one.
void TreeGraph::pass_on(std::size_t cluster) {
  Cluster node = nth_cluster(cluster);
  if (node.end == tree_->leaves()) return;
  while (node.end % (2 * node.size()) == 0) {
    const std::size_t middle = node.first;
    node.first -= node.size();
    add_upward(Kind::merge, node, {moments(middle)}, {});
  }
  const Cluster parent{node.first, std::min(node.end + node.size(), tree_->leaves())};
  add("hand down", Kind::hand_down, parent, {{0, passes_->carried}},
      {state(node.first), moments(node.end)}, {state(node.end)});
}

/// Each admissible block whose columns are the node completes its B^T u in a task of its own. They
/// write different slots of one vector, so the node's own task is the writer, and follows them.
void TreeGraph::add_upward(Kind kind, Cluster node, const std::vector<Datum*>& reads,
                           std::vector<Datum*> writes) {
  Datum* own = moments(node.end);
  if (const std::vector<Range> blocks = passes_->slots_of_blocks(node); !blocks.empty()) {
    if (!own->readers.empty()) own->writer = std::exchange(own->readers, {});
    std::vector<Datum*> all = reads;
    all.push_back(own);
    for (const Range slots : blocks) add("admissible block", kind, node, {slots}, all, {});
  }
  writes.push_back(own);
  add(kind == Kind::merge ? "merge moments" : "sum moments", kind, node, passes_->other_slots(node),
      reads, writes);
}

void TreeGraph::add(std::string_view name, Kind kind, Cluster node, std::vector<Range> slots,
                    const std::vector<Datum*>& reads, const std::vector<Datum*>& writes) {
  graph_->add({name, 0, product_->tile, tree_->rows(node)}, reads, writes,
              [stages = stages_, items = product_->parts.front().items, kind, node,
               all = std::move(slots)](TaskContext& context) {
                for (const Range some : all)
                  stages->run_in_tree({kind, node, some}, items, context.queue);
              });
}

}  // namespace fracheat::detail
