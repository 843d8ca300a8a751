#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "multigrid/plan.hpp"
#include "operators/range.hpp"

namespace fracheat::detail {

/// One stage on one tile of points, or one end of the exchange of its halo, with the numbered data
/// that it reads and writes. The engine makes a task of it for each node of the H-matrix tree.
struct Piece {
  enum class Kind { compute, send, receive };

  std::size_t stage;
  std::string_view name;
  std::size_t level;
  std::size_t tile;
  /// The kernel's items.
  Range items;
  std::vector<std::size_t> reads{};
  std::size_t writes = 0;
  /// Whether it hands something on from one tree node to the next.
  bool is_causal = false;
  Kind kind = Kind::compute;
};

/// Cuts the stages into tiles of about `tile_size` points. The pieces refer to the plan.
std::vector<Piece> split(const Plan& plan, std::span<const Stage> stages, std::size_t tile_size);

/// One more than the largest number of a datum.
std::size_t count_data(std::span<const Piece> pieces);

}  // namespace fracheat::detail
