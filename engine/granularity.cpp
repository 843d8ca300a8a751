#include "engine/granularity.hpp"

#include <algorithm>
#include <bit>

#include "engine/team.hpp"
#include "operators/layout.hpp"
#include "operators/range.hpp"

namespace fracheat::detail {

Granularity::Granularity(const ClusterTree& tree, std::size_t own_points, const Options& options,
                         bool is_tiled, const Ranks& ranks) {
  const std::size_t points = ranks.largest(own_points);
  const std::size_t threads = ranks.largest(Team::threads());
  // Values in a task: enough to hide its cost, and few enough for a core's cache.
  const std::size_t values = is_tiled ? std::size_t{1} << 16 : std::size_t{1} << 21;
  // Where there are few steps on many points, a shorter cluster keeps the rings well below the
  // solution.
  const std::size_t shortest = tree.leaves() <= 8 ? leaf_size : 2 * leaf_size;
  span = tree.span_within(
      options.grain.value_or(std::clamp<std::size_t>(values / points, shortest, 2048)));
  // A tile runs through time in order, so each thread wants one, even at a quarter of the size.
  const std::size_t widest = values / (span * leaf_size);
  const std::size_t share = std::clamp(divide_up(points, threads), widest / 4, widest);
  tile = is_tiled ? round_up(std::max(share, group_size), group_size) : points * group_size;

  // Threads that the tiles cannot keep busy, or that wait for messages, find work on other
  // clusters.
  const std::size_t spare = divide_up(2 * threads, divide_up(points, tile));
  const std::size_t most = ranks.are_several() ? 8 : 4096;  // Each takes tags and buffers.
  const bool can_idle = is_tiled && (threads > 1 || ranks.are_several());
  depth = can_idle ? std::bit_ceil(std::clamp<std::size_t>(spare, 2, most)) : 1;
  ring = std::min(depth * span, tree.leaves());
}

}  // namespace fracheat::detail
