#include "engine/waveform_graph.hpp"

#include <algorithm>
#include <bit>

namespace fracheat::detail {

Granularity::Granularity(const ClusterTree& tree, std::size_t points, const Options& options,
                         bool is_tiled) {
  // Values in a task: enough to hide its cost, and few enough for a core's cache.
  const std::size_t values = is_tiled ? std::size_t{1} << 16 : std::size_t{1} << 21;
  span =
      tree.span_within(options.grain.value_or(std::clamp<std::size_t>(values / points, 32, 2048)));
  tile = is_tiled ? std::max(values / (span * leaf_size), group_size) : points * group_size;

  // Threads that the tiles cannot keep busy find work on other clusters.
  const std::size_t spare = is_tiled ? divide_up(2 * Team::threads(), divide_up(points, tile)) : 1;
  depth = std::bit_ceil(is_tiled && Team::threads() > 1 ? std::max<std::size_t>(spare, 2) : 1);
  ring = std::min(depth * span, tree.leaves());
}

void add_waveform_tasks(TaskGraph& graph, std::span<const Piece> pieces, const ClusterTree& tree,
                        Cluster leaves, const Granularity& granularity,
                        const WaveformStages& stages) {
  std::vector<Datum> memories(pieces.size());
  std::vector<Datum> ring_slots(granularity.depth);
  std::vector<Datum> fields;
  const std::size_t first = leaves.first / granularity.span;
  for (std::size_t c = first; c * granularity.span < leaves.end; ++c) {
    const Cluster cluster = nth_part(c, granularity.span, leaves.end);
    const Range steps = tree.rows({std::max(cluster.first, leaves.first), cluster.end});
    // Every task of a cluster follows one of the first stage and precedes one of the last.
    Datum& slot = ring_slots[c % granularity.depth];
    if (c >= first + granularity.depth)
      graph.add({"recycle", 0, 0, steps}, {}, {&slot}, [](Context&) {});
    fields.assign(count_data(pieces), {});

    for (std::size_t p = 0; p < pieces.size(); ++p) {
      const Piece& piece = pieces[p];
      std::vector<Datum*> reads;
      for (const std::size_t datum : piece.reads) reads.push_back(&fields[datum]);
      std::vector writes{&fields[piece.writes]};
      if (piece.is_causal) writes.push_back(&memories[p]);
      if (piece.stage == pieces.front().stage || piece.stage == pieces.back().stage)
        reads.push_back(&slot);
      graph.add({piece.name, piece.level, piece.tile, steps}, reads, writes,
                [&stages, &piece](Context& context) {
                  stages.run(piece, ClusterTree::node_of(context.steps), context.queue);
                });
    }
  }
}

}  // namespace fracheat::detail
