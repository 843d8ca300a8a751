#include "engine/graph/granularity.hpp"

#include <algorithm>
#include <bit>

#include "operators/space/layout.hpp"
#include "support/range.hpp"

namespace fracheat::detail {

Granularity::Granularity(const ClusterTree& tree, std::size_t own_points, std::size_t own_threads,
                         std::optional<std::size_t> grain, bool is_tiled, const Ranks& ranks) {
  const std::size_t points = ranks.largest(own_points);
  const std::size_t threads = is_tiled ? ranks.largest(own_threads) : 1;
  // Values in a task: enough to hide its cost, few enough for a core's cache, and so few that each
  // thread gets several tasks of a stage.
  const std::size_t values =
      is_tiled ? std::clamp<std::size_t>(points * tree.steps() / (8 * threads), 1 << 15, 1 << 16)
               : 1 << 21;
  // A tile runs through time in order, so each thread wants one.
  const std::size_t share = std::max(points / threads, group_size);
  // Where there are few steps on many points, a shorter cluster keeps the rings well below the
  // solution. Many threads want many clusters, so that coarse levels overlap with fine ones.
  const std::size_t shortest = tree.leaves() <= 8 ? leaf_size : 2 * leaf_size;
  const std::size_t longest =
      std::clamp<std::size_t>(tree.steps() / std::min<std::size_t>(threads, 16), shortest, 2048);
  span = tree.span_within(grain.value_or(std::clamp(values / share, shortest, longest)));
  const std::size_t widest = round_up(divide_up(values, span * leaf_size), group_size);
  // A small level is shared among the threads even if its tasks are then smaller.
  const std::size_t narrowest = round_up(divide_up(values / 8, span * leaf_size), group_size);
  tile = is_tiled ? TileSize{widest, narrowest, threads} : TileSize{points * group_size};

  // Threads that the tiles cannot keep busy, or that wait for messages, find work on other
  // clusters. The more threads there are, the more of them a coarse level leaves idle.
  const std::size_t tiles = divide_up(points, tile.of(points));
  const std::size_t clusters = divide_up(tree.leaves(), span);
  const std::size_t spare = divide_up(threads * std::min<std::size_t>(threads, 16), tiles);
  const std::size_t most = ranks.are_several() ? 8 : 4096;  // Each takes tags and buffers.
  const bool can_idle = is_tiled && (threads > 1 || ranks.are_several());
  depth = can_idle ? std::bit_ceil(std::clamp<std::size_t>(std::min(spare, clusters), 2, most)) : 1;
  ring = std::min(depth * span, tree.leaves());
  tree_depth = threads > 2 * tiles ? std::min(std::bit_ceil(2 * threads / tiles), depth) : 1;
}

}  // namespace fracheat::detail
