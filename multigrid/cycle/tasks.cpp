#include "multigrid/cycle/tasks.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace fracheat::detail {
namespace {

/// Finds the order among tasks from what they read and write. The tasks of one stage never
/// conflict, since no colour reads itself, so each is compared with earlier stages alone.
class Splitter {
 public:
  Splitter(const Plan& plan, const Tiling& tiling, const ForRanges& for_ranges)
      : plan_(&plan),
        tiling_(&tiling),
        for_ranges_(&for_ranges),
        fields_(plan.levels.size() * Field::roles),
        messages_(plan.operations.size()) {
    for (const std::vector<std::size_t>& cuts : tiling.cuts) {
      std::vector<std::size_t>& tiles = tile_of_item_.emplace_back();
      for (std::size_t tile = 0; tile + 1 < cuts.size(); ++tile) tiles.resize(cuts[tile + 1], tile);
    }
    for (const Stage& stage : plan.stages) {
      for (const std::optional<Field> field :
           {stage.base, {stage.in}, {stage.out}, stage.jacobian}) {
        if (field) fields_[field->number()].resize(ghost_tile(field->level) + 1);
      }
    }
  }

  void add_stage(std::size_t s) {
    add_exchange(s);
    const Stage& stage = plan_->stages[s];
    const Operation& operation = plan_->operation(s);
    std::vector<Pending> tiles;
    for (std::size_t first = operation.items.first; first < operation.items.end;) {
      const std::size_t tile = tile_of_item_[operation.level][first];
      const Range items{first,
                        std::min(tiling_->cuts[operation.level][tile + 1], operation.items.end)};
      first = items.end;
      Pending& next = tiles.emplace_back(
          Pending{{Task::Kind::compute, operation.name, operation.level, tile, {{s, items}}},
                  &datum(stage.out, tile)});
      next.task.is_causal =
          operation.runs_through_time() || operation.kind == Operation::Kind::correct;
      if (operation.reads_own_input()) next.reads.push_back(&datum(stage.in, tile));
      if (stage.base) next.reads.push_back(&datum(*stage.base, tile));
      if (stage.jacobian) next.reads.push_back(&datum(*stage.jacobian, tile));
    }
    const std::size_t grain =
        divide_up(4 * light_grain * tiles.size(), operation.matrix.columns.size() + 1);
    (*for_ranges_)(tiles.size(), std::max<std::size_t>(grain, 1), [&](Range some) {
      for (Pending& next : std::span(tiles).subspan(some.first, some.size())) {
        const auto columns = operation.columns(next.task.parts.front().items);
        note_reads(stage.in, columns, next);
        if (stage.jacobian && operation.matrix.has_masses)
          note_reads(*stage.jacobian, columns, next);
      }
    });
    commit(std::move(tiles));
  }

  [[nodiscard]] std::vector<Task> take() { return std::move(tasks_); }

 private:
  /// A tile of a field, its ghosts, or the messages of an operation.
  struct Datum {
    std::optional<std::size_t> writer;
    std::vector<std::size_t> readers;
  };
  struct Pending {
    Task task;
    Datum* writes;
    std::vector<Datum*> reads{};
  };

  [[nodiscard]] std::size_t ghost_tile(std::size_t level) const {
    return tiling_->cuts[level].size() - 1;
  }

  Datum& datum(Field field, std::size_t tile) { return fields_[field.number()][tile]; }

  void note_reads(Field field, std::span<const int> indices, Pending& pending) {
    const Layout& layout = plan_->layout(field.level);
    const std::vector<std::size_t>& tiles = tile_of_item_[field.level];
    const auto item_size = static_cast<unsigned>(layout.item_size());
    std::vector<bool> is_read(ghost_tile(field.level) + 1);
    for (const unsigned index : indices) {
      const std::size_t tile = index < layout.size ? tiles[index / item_size] : is_read.size() - 1;
      if (is_read[tile]) continue;
      is_read[tile] = true;
      pending.reads.push_back(&datum(field, tile));
    }
  }

  void add_exchange(std::size_t s) {
    const Stage& stage = plan_->stages[s];
    const Halo& halo = plan_->operation(s).halo;
    if (halo.sends.empty() && halo.receives.empty()) return;
    const std::size_t level = stage.in.level;
    Datum* messages = &messages_[stage.operation];
    Pending send{{Task::Kind::send, "send", level, 0, {{s, {}}}}, messages};
    for (const Halo::Route& route : halo.sends) note_reads(stage.in, route.indices, send);
    commit({std::move(send)});
    if (halo.receives.empty()) return;
    commit({{{Task::Kind::receive, "receive", level, 0, {{s, {}}}},
             &datum(stage.in, ghost_tile(level)),
             {messages}}});
  }

  void commit(std::vector<Pending> stage) {
    if (stage.empty()) return;
    const bool is_alone = stage.size() == 1 && stage[0].task.kind == Task::Kind::compute;
    const bool merges =
        std::exchange(last_was_alone_, is_alone) && is_alone && tiling_->merges_stages;
    const std::size_t first = tasks_.size() - (merges ? 1 : 0);
    for (Pending& pending : stage) {
      if (merges) {
        tasks_.back().name = "small levels";
        tasks_.back().parts.push_back(pending.task.parts.front());
      } else {
        tasks_.push_back(std::move(pending.task));
      }
      follow(pending);
    }
    for (std::size_t i = 0; i < stage.size(); ++i) *stage[i].writes = {first + i, {}};
    for (std::size_t i = 0; i < stage.size(); ++i) {
      for (Datum* read : stage[i].reads) read->readers.push_back(first + i);
    }
  }

  /// Adds to what the last task follows, but not what those tasks follow themselves.
  void follow(const Pending& pending) {
    std::vector<std::size_t>& after = tasks_.back().after;
    after.insert(after.end(), pending.writes->readers.begin(), pending.writes->readers.end());
    if (pending.writes->writer) after.push_back(*pending.writes->writer);
    for (const Datum* read : pending.reads) {
      if (read->writer) after.push_back(*read->writer);
    }
    std::erase(after, tasks_.size() - 1);
    std::ranges::sort(after);
    after.erase(std::unique(after.begin(), after.end()), after.end());

    implied_in_.resize(tasks_.size());
    ++round_;
    for (const std::size_t before : after) {
      for (const std::size_t earlier : tasks_[before].after) implied_in_[earlier] = round_;
    }
    std::erase_if(after, [&](std::size_t before) { return implied_in_[before] == round_; });
  }

  const Plan* plan_;
  const Tiling* tiling_;
  const ForRanges* for_ranges_;
  std::vector<std::vector<std::size_t>> tile_of_item_;
  /// By Field::number and tile, and by operation.
  std::vector<std::vector<Datum>> fields_;
  std::vector<Datum> messages_;
  std::vector<Task> tasks_;
  bool last_was_alone_ = false;
  /// For each task, the latest call of `follow` in which an edge from it was needless.
  std::vector<std::size_t> implied_in_;
  std::size_t round_ = 0;
};

/// Cuts the items from the last cut up to `end` into so many tiles of one size.
void cut_evenly(std::vector<std::size_t>& cuts, std::size_t end, std::size_t tiles) {
  const std::size_t first = cuts.back();
  tiles = std::min(tiles, end - first);
  for (std::size_t tile = 1; tile <= tiles; ++tile)
    cuts.push_back(first + (end - first) * tile / tiles);
}

}  // namespace

Tiling tiles_of_size(const Plan& plan, TileSize size) {
  Tiling tiling;
  for (const Plan::Storage& level : plan.levels) {
    const std::size_t items = level.layout.items();
    const std::size_t step = divide_up(size.of(level.layout.size), level.layout.item_size());
    std::vector<std::size_t>& cuts = tiling.cuts.emplace_back(1);
    while (cuts.back() < items) cuts.push_back(std::min(cuts.back() + step, items));
  }
  return tiling;
}

Tiling tiles_of_work(const Plan& plan, TileSize size) {
  Tiling tiling{.cuts = {}, .merges_stages = true};
  for (const Plan::Storage& level : plan.levels) {
    std::vector<std::size_t>& cuts = tiling.cuts.emplace_back(1);
    const std::size_t points = size.of(level.layout.size);
    if (level.rows) {
      cut_evenly(cuts, level.layout.items(), divide_up(level.layout.size, points));
      continue;
    }
    // An entry of a sparse matrix costs about as much as a point in rows.
    const std::size_t items = divide_up(points, group_size * (level.couplings_of_point + 2));
    for (const std::size_t end : level.colour_starts) {
      const std::size_t tiles = (end - cuts.back() + items / 2) / items;
      cut_evenly(cuts, end, end == level.layout.items() ? std::max<std::size_t>(tiles, 1) : tiles);
    }
  }
  return tiling;
}

std::vector<Task> split(const Plan& plan, std::initializer_list<Range> stages, const Tiling& tiling,
                        const ForRanges& for_ranges) {
  Splitter splitter(plan, tiling, for_ranges);
  for (const Range some : stages) {
    for (std::size_t stage = some.first; stage < some.end; ++stage) splitter.add_stage(stage);
  }
  return splitter.take();
}

}  // namespace fracheat::detail
