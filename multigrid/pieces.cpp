#include "multigrid/pieces.hpp"

#include <algorithm>

#include "operators/range.hpp"

namespace fracheat::detail {
namespace {

/// Numbers the data: for each field its tiles and then its ghosts, and after all those the messages
/// of each operation.
class Splitter {
 public:
  Splitter(const Plan& plan, std::size_t tile_size)
      : plan_(&plan),
        tile_groups_(divide_up(tile_size, group_size)),
        tiles_(divide_up(std::ranges::max(plan.layouts, {}, &Layout::size).groups(), tile_groups_)),
        is_read_(tiles_ + 1) {}

  void add_exchange(std::size_t s, std::vector<Piece>& pieces) {
    const Stage& stage = plan_->stages[s];
    const Halo& halo = plan_->operation(s).halo;
    if (halo.sends.empty() && halo.receives.empty()) return;
    const std::size_t messages = number({plan_->layouts.size(), {}}, 0) + stage.operation;
    Piece send{s, "send", stage.in.level, 0, {}, {}, messages, false, Piece::Kind::send};
    for (const Halo::Route& route : halo.sends) note_reads(stage.in, route.places);
    take_reads(stage.in, send);
    pieces.push_back(std::move(send));
    if (halo.receives.empty()) return;
    pieces.push_back({s,
                      "receive",
                      stage.in.level,
                      0,
                      {},
                      {messages},
                      number(stage.in, tiles_),
                      false,
                      Piece::Kind::receive});
  }

  void add_tiles(std::size_t s, std::vector<Piece>& pieces) {
    const Stage& stage = plan_->stages[s];
    const Operation& operation = plan_->operation(s);
    for (std::size_t first = operation.groups.first; first < operation.groups.end;) {
      const std::size_t tile = first / tile_groups_;
      const Range groups{first, std::min((tile + 1) * tile_groups_, operation.groups.end)};
      first = groups.end;
      Piece& piece = pieces.emplace_back(Piece{s, operation.name, operation.level, tile, groups});
      piece.writes = number(stage.out, tile);
      piece.is_causal = operation.runs_through_time() || operation.kind == Operation::Kind::correct;
      for (const auto& own : {stage.base, stage.slope}) {
        if (own) piece.reads.push_back(number(*own, tile));
      }
      if (operation.reads_own_input()) note_read(tile);
      note_reads(stage.in, operation.columns(groups));
      take_reads(stage.in, piece);
    }
  }

 private:
  [[nodiscard]] std::size_t number(Field field, std::size_t tile) const {
    return field.number() * (tiles_ + 1) + tile;
  }

  void note_read(std::size_t tile) {
    if (!is_read_[tile]) read_.push_back(tile);
    is_read_[tile] = true;
  }

  void note_reads(Field field, std::span<const int> places) {
    const std::size_t own = plan_->layouts[field.level].size;
    for (const std::size_t place : places)
      note_read(place < own ? place / group_size / tile_groups_ : tiles_);
  }

  void take_reads(Field field, Piece& piece) {
    for (const std::size_t tile : read_) {
      piece.reads.push_back(number(field, tile));
      is_read_[tile] = false;
    }
    read_.clear();
  }

  const Plan* plan_;
  std::size_t tile_groups_;
  std::size_t tiles_;
  /// The tiles of the input that the next piece reads, as flags and as a list.
  std::vector<bool> is_read_;
  std::vector<std::size_t> read_;
};

}  // namespace

std::vector<Piece> split(const Plan& plan, std::span<const Stage> stages, std::size_t tile_size) {
  Splitter splitter(plan, tile_size);
  std::vector<Piece> pieces;
  for (const Stage& stage : stages) {
    splitter.add_exchange(&stage - plan.stages.data(), pieces);
    splitter.add_tiles(&stage - plan.stages.data(), pieces);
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
