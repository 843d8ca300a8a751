#include "engine/graph/cycle_graph.hpp"

#include <algorithm>
#include <optional>

#include "engine/graph/tree_graph.hpp"

namespace fracheat::detail {
namespace {

struct Edges {
  std::vector<Datum*> reads;
  std::vector<Datum*> writes;

  /// `done` has a datum for each task.
  Edges(std::span<const Task> tasks, std::size_t t, std::vector<Datum>& done) : writes{&done[t]} {
    for (const std::size_t before : tasks[t].after) reads.push_back(&done[before]);
  }
};

void add_node(TaskGraph& graph, const Task& task, Range steps, Cluster leaves, const Edges& edges,
              const Stages& stages, GhostExchange& ghosts) {
  const Label label{task.name, task.level, task.tile, steps};
  const std::size_t stage = task.parts.front().stage;
  if (task.kind == Task::Kind::send) {
    graph.add(
        label, edges.reads, edges.writes,
        [&ghosts, stage, leaves](TaskContext&) { ghosts.pack(stage, leaves); },
        ghosts.exchange(stage, leaves));
  } else if (task.kind == Task::Kind::receive) {
    graph.add(label, edges.reads, edges.writes,
              [&ghosts, stage, leaves](TaskContext&) { ghosts.unpack(stage, leaves); });
  } else {
    graph.add(label, edges.reads, edges.writes, [&stages, &task](TaskContext& context) {
      for (const Task::Part& part : task.parts)
        stages.run(part.stage, part.items, ClusterTree::node_of(context.steps), context.queue);
    });
  }
}

/// Marks the tasks that follow none, or that none follows. Every other lies between two of these.
std::vector<bool> find_ends(std::span<const Task> tasks) {
  std::vector is_end(tasks.size(), true);
  for (const Task& task : tasks) {
    for (const std::size_t before : task.after) is_end[before] = tasks[before].after.empty();
  }
  return is_end;
}

}  // namespace

void add_slice_tasks(TaskGraph& graph, std::span<const Task> tasks, const Stages& stages,
                     GhostExchange& ghosts) {
  std::vector<Datum> done(tasks.size());
  for (std::size_t t = 0; t < tasks.size(); ++t)
    add_node(graph, tasks[t], {}, {0, 1}, {tasks, t, done}, stages, ghosts);
}

void add_waveform_tasks(TaskGraph& graph, std::span<const Task> tasks, const ClusterTree& tree,
                        Cluster leaves, const Granularity& granularity,
                        const WaveformStages& stages, GhostExchange& ghosts) {
  std::vector<Datum> done(tasks.size());
  std::vector<Datum> memories(tasks.size());
  std::vector<Datum> ring_slots(granularity.depth);
  const std::vector<bool> is_end = find_ends(tasks);
  std::vector<std::optional<TreeGraph>> passes(tasks.size());
  for (std::size_t t = 0; t < tasks.size() && stages.tree() != nullptr; ++t) {
    if (tasks[t].kind == Task::Kind::compute && tasks[t].parts.front().stage == 0)
      passes[t].emplace(graph, stages, tree, tasks[t]);
  }
  const std::size_t first = leaves.first / granularity.span;
  for (std::size_t c = first; c * granularity.span < leaves.end; ++c) {
    const Cluster cluster = nth_part(c, granularity.span, leaves.end);
    const Cluster open{std::max(cluster.first, leaves.first), cluster.end};
    const Range steps = tree.rows(open);
    Datum& slot = ring_slots[c % granularity.depth];
    if (c >= first + granularity.depth)
      graph.add({"recycle", 0, 0, steps}, {}, {&slot}, [](TaskContext&) {});
    std::ranges::fill(done, Datum{});

    for (std::size_t t = 0; t < tasks.size(); ++t) {
      Edges edges(tasks, t, done);
      if (passes[t]) {
        passes[t]->before_product(c, edges.reads, edges.writes);
      } else if (tasks[t].is_causal && stages.continues(tasks[t].parts.front().stage, open.first)) {
        edges.writes.push_back(&memories[t]);
      }
      if (is_end[t]) edges.reads.push_back(&slot);
      add_node(graph, tasks[t], steps, open, edges, stages, ghosts);
      if (passes[t]) passes[t]->after_product(c);
    }
  }
}

}  // namespace fracheat::detail
