#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "multigrid/cycle/plan.hpp"
#include "support/range.hpp"

namespace fracheat::detail {

/// One stage on one tile of points, or one end of the exchange of its halo. For waveforms, the
/// engine runs it once for each node of the H-matrix tree.
struct Task {
  enum class Kind { compute, send, receive };
  struct Part {
    std::size_t stage;
    Range items;
  };

  Kind kind;
  std::string_view name;
  std::size_t level;
  std::size_t tile;
  /// Several, where successive stages that have one tile each are merged.
  std::vector<Part> parts;
  /// The earlier tasks whose output it reads, or whose input it overwrites.
  std::vector<std::size_t> after{};
  /// Whether it hands something on from one tree node to the next.
  bool is_causal = false;
};

struct Tiling {
  /// For each level, the first item of each tile and the end of the last.
  std::vector<std::vector<std::size_t>> cuts;
  bool merges_stages = false;
};

/// The points in a tile: a share of its level for each thread, within bounds.
struct TileSize {
  std::size_t most = 1;
  std::size_t least = most;
  std::size_t threads = 1;

  [[nodiscard]] std::size_t of(std::size_t points) const {
    return std::clamp(divide_up(points, threads), least, most);
  }
};

Tiling tiles_of_size(const Plan& plan, TileSize size);
/// Tiles that cost about as much as so many points in rows. Small stages are merged.
Tiling tiles_of_work(const Plan& plan, TileSize size);

/// Cuts some ranges of stages into tasks, which refer to the plan.
std::vector<Task> split(const Plan& plan, std::initializer_list<Range> stages, const Tiling& tiling,
                        const ForRanges& for_ranges = serially);

}  // namespace fracheat::detail
