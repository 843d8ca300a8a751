#include "engine/waveform_graph.hpp"

#include <algorithm>

namespace fracheat::detail {

namespace {

/// Marks the pieces that read nothing from an earlier one, or write nothing for a later one. Every
/// other lies between two of these.
std::vector<bool> find_ends(std::span<const Piece> pieces) {
  std::vector<bool> is_end(pieces.size());
  std::vector<bool> is_written(count_data(pieces));
  for (std::size_t p = 0; p < pieces.size(); ++p) {
    is_end[p] = std::ranges::none_of(pieces[p].reads, [&](std::size_t d) { return is_written[d]; });
    is_written[pieces[p].writes] = true;
  }
  std::vector<bool> is_read(is_written.size());
  for (std::size_t p = pieces.size(); p-- > 0;) {
    is_end[p] = is_end[p] || !is_read[pieces[p].writes];
    is_read[pieces[p].writes] = false;
    for (const std::size_t datum : pieces[p].reads) is_read[datum] = true;
  }
  return is_end;
}

}  // namespace

void add_waveform_tasks(TaskGraph& graph, std::span<const Piece> pieces, const ClusterTree& tree,
                        Cluster leaves, const Granularity& granularity,
                        const WaveformStages& stages, GhostExchange& ghosts) {
  std::vector<Datum> memories(pieces.size());
  std::vector<Datum> ring_slots(granularity.depth);
  std::vector<Datum> fields(count_data(pieces));
  const std::vector<bool> is_end = find_ends(pieces);
  const std::size_t first = leaves.first / granularity.span;
  for (std::size_t c = first; c * granularity.span < leaves.end; ++c) {
    const Cluster cluster = nth_part(c, granularity.span, leaves.end);
    const Cluster open{std::max(cluster.first, leaves.first), cluster.end};
    const Range steps = tree.rows(open);
    Datum& slot = ring_slots[c % granularity.depth];
    if (c >= first + granularity.depth)
      graph.add({"recycle", 0, 0, steps}, {}, {&slot}, [](Context&) {});
    std::ranges::fill(fields, Datum{});

    for (std::size_t p = 0; p < pieces.size(); ++p) {
      const Piece& piece = pieces[p];
      std::vector<Datum*> reads;
      for (const std::size_t datum : piece.reads) reads.push_back(&fields[datum]);
      std::vector writes{&fields[piece.writes]};
      if (piece.is_causal) writes.push_back(&memories[p]);
      if (is_end[p]) reads.push_back(&slot);
      const Label label{piece.name, piece.level, piece.tile, steps};
      if (piece.kind == Piece::Kind::send) {
        graph.add(
            label, reads, writes,
            [&ghosts, &piece, open](Context&) { ghosts.pack(piece.stage, open); },
            ghosts.transfer(piece.stage, open));
      } else if (piece.kind == Piece::Kind::receive) {
        graph.add(label, reads, writes,
                  [&ghosts, &piece, open](Context&) { ghosts.unpack(piece.stage, open); });
      } else {
        graph.add(label, reads, writes, [&stages, &piece](Context& context) {
          stages.run(piece, ClusterTree::node_of(context.steps), context.queue);
        });
      }
    }
  }
}

}  // namespace fracheat::detail
