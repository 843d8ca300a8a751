#include "multigrid/pieces.hpp"

#include <algorithm>

#include "operators/memory.hpp"

namespace fracheat::detail {

std::vector<Piece> split(const Plan& plan, std::span<const Stage> stages, std::size_t tile_size) {
  const std::size_t tile_groups = divide_up(tile_size, group_size);
  const std::size_t tiles =
      divide_up(std::ranges::max(plan.layouts, {}, &Layout::size).groups(), tile_groups);
  std::vector<Piece> pieces;
  std::vector<bool> is_read(tiles);
  for (const Stage& stage : stages) {
    const Operation& operation = plan.operations[stage.operation];
    for (std::size_t first = operation.groups.first; first < operation.groups.end;) {
      const std::size_t tile = first / tile_groups;
      const Range groups{first, std::min((tile + 1) * tile_groups, operation.groups.end)};
      first = groups.end;
      Piece& piece =
          pieces.emplace_back(Piece{static_cast<std::size_t>(&stage - plan.stages.data()),
                                    operation.name, operation.level, tile, groups});
      piece.writes = stage.out.number() * tiles + tile;
      piece.is_causal = operation.runs_through_time() || operation.kind == Operation::Kind::correct;
      for (const auto& own : {stage.base, stage.slope}) {
        if (own) piece.reads.push_back(own->number() * tiles + tile);
      }

      is_read.assign(tiles, false);
      is_read[tile] = operation.reads_own_input();
      for (const int place : operation.columns(groups))
        is_read[place / group_size / tile_groups] = true;
      for (std::size_t other = 0; other < tiles; ++other) {
        if (is_read[other]) piece.reads.push_back(stage.in.number() * tiles + other);
      }
    }
  }
  return pieces;
}

std::size_t count_data(std::span<const Piece> pieces) {
  std::size_t last = 0;
  for (const Piece& piece : pieces) {
    last = std::max(last, piece.writes);
    for (const std::size_t datum : piece.reads) last = std::max(last, datum);
  }
  return last + 1;
}

}  // namespace fracheat::detail
