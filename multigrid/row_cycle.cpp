#include "multigrid/row_cycle.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "multigrid/geometric.hpp"
#include "multigrid/point_cycle.hpp"
#include "multigrid/precision.hpp"
#include "multigrid/row_kernels.hpp"
#include "multigrid/row_transfer_kernels.hpp"
#include "multigrid/schedule.hpp"
#include "operators/launch.hpp"

namespace fracheat::detail {
namespace {

/// Below this many points, rows are mostly padding.
constexpr std::size_t fewest_row_points = 64;

/// The way down to each level that is held as rows.
std::vector<Coarsening> coarsen_rows(const Stencil& finest) {
  std::vector<Coarsening> steps;
  for (const Stencil* last = &finest; last->lattice.size() > fewest_row_points;) {
    auto step = coarsen_geometrically(*last);
    if (!step) break;
    last = &steps.emplace_back(std::move(*step)).coarse;
  }
  return steps;
}

/// A V(1,1) cycle in single precision under a residual in double, for as many levels as coarsen
/// geometrically. A PointCycle does the rest.
template <int Sides>
class RowCycle final : public SliceCycle {
 public:
  RowCycle(const Stencil& finest, const std::vector<Coarsening>& steps, const Hierarchy& rest,
           const RowStencil& top, double unit_volume, bool has_slopes, Device& device)
      : layout_(top.shape.layout()),
        rate_(top.fastest_rate),
        exact_(upload<double>(top, 1, device)),
        sizes_(device.zeros<Sizes>(top.shape.rows)),
        rest_(rest, has_slopes, device),
        rest_slope_(device.zeros<double>(has_slopes ? rest_.layout().size : 0)),
        rest_places_(RowShape(steps.back().coarse.lattice).layout().places),
        rest_volumes_(rest.levels[0].network.volume) {
    for (double& volume : rest_volumes_) volume /= unit_volume * rate_;
    for (std::size_t l = 0; l <= steps.size(); ++l) {
      const Stencil& stencil = l == 0 ? finest : steps[l - 1].coarse;
      add_level(l == 0 ? top : RowStencil(stencil, unit_volume), device);
      if (l < steps.size()) add_transfer(steps[l], device);
    }
    stages_.push_back({Action::residual, "residual", 0});
    for (const CycleStep& step : schedule(Cycle{}, levels_.size())) add_stages(step);
    stages_.push_back({Action::correct, "correct", 0});
  }

  [[nodiscard]] const Layout& layout() const override { return layout_; }
  [[nodiscard]] double slowest_rate() const override { return rest_.slowest_rate(); }
  [[nodiscard]] Sizes sizes() const override { return largest(sizes_); }

  [[nodiscard]] std::vector<std::size_t> level_sizes() const override {
    std::vector<std::size_t> result;
    for (std::size_t l = 0; l + 1 < levels_.size(); ++l)
      result.push_back(shape(l).rows * shape(l).length);
    std::ranges::copy(rest_.level_sizes(), std::back_inserter(result));
    return result;
  }

  [[nodiscard]] std::vector<Piece> split(std::size_t tile_size) const override {
    std::vector<Piece> pieces;
    for (std::size_t s = 0; s < stages_.size(); ++s) {
      const RowStage& stage = stages_[s];
      const std::size_t rows = shape(stage.level).rows;
      const std::size_t height = tile_rows(stage.level, tile_size);
      for (std::size_t first = 0; first < rows; first += height) {
        Piece& piece = pieces.emplace_back(Piece{
            s, stage.name, stage.level, first / height, {first, std::min(first + height, rows)}});
        describe(stage, tile_size, piece);
      }
    }
    return pieces;
  }

  void clear() override {
    for (const RowLevel& level : levels_) std::fill_n(level.e.data(), level.e.size(), 0);
  }

  void begin(const SliceEquation& equation) override {
    equation_ = equation;
    // A shift far above A makes A immaterial, and could leave the range of a float.
    const double shift = std::min(equation.shift, 1e6 * rate_);
    shift_ = static_cast<float>(shift / rate_);
    const double unit = shift / equation.shift / rate_;
    equation_.amplitude = usable_amplitude(equation.amplitude, unit);
    scale_ = unit / equation_.amplitude;
    rest_.begin({.shift = shift, .right = {}, .u = {}, .slope = rest_slope_});
  }

  void run(const Piece& piece, Queue queue) const override {
    const RowStage& stage = stages_[piece.stage];
    const RowLevel& level = levels_[stage.level];
    const auto go = [&](const auto& kernel) { launch(queue, piece.items, kernel); };
    switch (stage.action) {
      case Action::residual:
        if (has_slopes()) {
          go(RowSlope{exact_, scale_ * equation_.amplitude, view(equation_.slope), level.slope});
        }
        return go(RowResidual<Sides>{exact_, equation_.shift, scale_, equation_.dead_band,
                                     view(equation_.right), view(equation_.u), level.r});
      case Action::relax:
        return go(RowRelax<Sides>{level.stencil, shift_, stage.colour,
                                  stage.from_zero && stage.colour == 0, level.r, level.e,
                                  level.slope});
      case Action::restrict_defect: {
        const RowLevel& fine = levels_[stage.level - 1];
        if (has_slopes())
          go(RowRestrict<Sides>{fine.stencil, *fine.down, fine.slope, level.slope, true});
        return go(RowRestrict<Sides>{fine.stencil, *fine.down, fine.e, level.r});
      }
      case Action::interpolate:
        return go(RowInterpolate{level.stencil, *level.up, levels_[stage.level + 1].e, level.e});
      case Action::solve_rest:
        return solve_rest(queue);
      case Action::correct:
        return go(RowCorrect{shape(0).pitch(), equation_.amplitude, level.e, view(equation_.u),
                             view(sizes_)});
    }
  }

 private:
  enum class Action { residual, relax, restrict_defect, interpolate, solve_rest, correct };

  struct RowStage {
    Action action;
    const char* name;
    /// Where its output lies.
    std::size_t level;
    std::size_t colour = 0;
    bool from_zero = false;
  };

  struct RowLevel {
    RowStencilView<float> stencil;
    View<float*> r;
    View<float*> e;
    View<float*> slope;
    std::optional<RowTransferView> down{};
    std::optional<RowTransferView> up{};
  };

  [[nodiscard]] bool has_slopes() const { return !rest_slope_.empty(); }
  [[nodiscard]] const RowShape& shape(std::size_t level) const {
    return levels_[level].stencil.shape;
  }

  template <class Real>
  static RowStencilView<Real> upload(const RowStencil& stencil, double scale, Device& device) {
    return {stencil.shape, view(device.upload(stencil.rows)),
            view(device.upload<Real>(stencil.rates, scale)),
            view(device.upload<Real>(stencil.volumes, 1))};
  }

  void add_level(const RowStencil& stencil, Device& device) {
    levels_.push_back(
        {upload<float>(stencil, 1 / rate_, device), view(device.zeros<float>(stencil.shape.size())),
         view(device.zeros<float>(stencil.shape.size())),
         has_slopes() ? view(device.zeros<float>(stencil.shape.size())) : View<float*>()});
  }

  void add_transfer(const Coarsening& step, Device& device) {
    RowLevel& level = levels_.back();
    const RowTransfer transfer(step, level.stencil.shape);
    const RowShape coarse(step.coarse.lattice);
    const auto one_way = [&](const Sparse& across) -> RowTransferView {
      const std::size_t width = coarse.pitch() + level.stencil.shape.pitch();
      return {view(device.upload(across.starts())),
              view(device.upload(across.all_entries())),
              view(device.upload(transfer.runs)),
              view(device.upload<float>(transfer.weights, 1)),
              coarse,
              view(device.allocate<float>(across.rows() * width), width)};
    };
    level.up = one_way(transfer.across);
    level.down = one_way(transfer.across.transposed());
  }

  void add_stages(CycleStep step) {
    switch (step.action) {
      case CycleStep::Action::smooth: {
        const bool zero = step.iterate == CycleStep::Iterate::zero;
        stages_.push_back({Action::relax, "relax red", step.level, 0, zero});
        return stages_.push_back({Action::relax, "relax black", step.level, 1, zero});
      }
      case CycleStep::Action::restrict_defect:
        return stages_.push_back({Action::restrict_defect, "restrict", step.level + 1});
      case CycleStep::Action::interpolate:
        return stages_.push_back({Action::interpolate, "interpolate", step.level});
      case CycleStep::Action::solve_coarsest:
        return stages_.push_back({Action::solve_rest, "coarsest levels", step.level});
    }
  }

  void solve_rest(Queue queue) const {
    const RowLevel& level = levels_.back();
    const std::vector<int>& places = rest_.layout().places;
    for (std::size_t i = 0; i < places.size(); ++i) {
      rest_.right_side()[places[i]] = level.r(rest_places_[i]) / rest_volumes_[i];
      if (has_slopes()) rest_slope_[places[i]] = level.slope(rest_places_[i]) / rest_volumes_[i];
    }
    const auto e = rest_.find_correction(queue);
    for (std::size_t i = 0; i < places.size(); ++i) {
      level.e(rest_places_[i]) = static_cast<float>(e[places[i]]);
    }
  }

  [[nodiscard]] std::size_t tile_rows(std::size_t level, std::size_t tile_size) const {
    if (level + 1 == levels_.size()) return shape(level).rows;
    return divide_up(shape(level).rows, divide_up(shape(level).size(), tile_size));
  }

  /// Every stage of a tile writes one datum of its own, and reads those of the stage before it that
  /// lie within reach. That orders all that the stages share, as each reach includes the tile's
  /// own.
  void describe(const RowStage& stage, std::size_t tile_size, Piece& piece) const {
    const std::size_t tiles = divide_up(shape(0).rows, tile_rows(0, tile_size)) + 1;
    piece.writes = piece.stage * tiles + piece.tile;
    if (piece.stage == 0) return;
    const std::size_t from = stages_[piece.stage - 1].level;
    const auto read_near = [&](std::size_t row) {
      for (const std::size_t other : levels_[from].stencil.rows(row).neighbours) {
        piece.reads.push_back((piece.stage - 1) * tiles + other / tile_rows(from, tile_size));
      }
      piece.reads.push_back((piece.stage - 1) * tiles + row / tile_rows(from, tile_size));
    };
    const auto& transfer = from < stage.level ? levels_[from].down : levels_[stage.level].up;
    for (std::size_t row = piece.items.first; row < piece.items.end; ++row) {
      if (from == stage.level) {
        read_near(row);
        continue;
      }
      for (auto entry = transfer->starts(row); entry < transfer->starts(row + 1); ++entry) {
        read_near(transfer->entries(entry).column);
      }
    }
    std::ranges::sort(piece.reads);
    piece.reads.erase(std::unique(piece.reads.begin(), piece.reads.end()), piece.reads.end());
  }

  Layout layout_;
  /// The cycle's equations are divided by this.
  double rate_;
  RowStencilView<double> exact_;
  std::span<Sizes> sizes_;
  std::vector<RowLevel> levels_;
  std::vector<RowStage> stages_;
  PointCycle rest_;
  std::span<double> rest_slope_;
  std::vector<int> rest_places_;
  std::vector<double> rest_volumes_;

  SliceEquation equation_;
  float shift_ = 0;
  double scale_ = 1;
};

}  // namespace

std::unique_ptr<SliceCycle> make_row_cycle(const Stencil& stencil, double least_shift,
                                           bool has_slopes, Device& device) {
  if (std::ranges::any_of(stencil.lattice.lines, &Line::periodic)) return nullptr;
  const std::vector<Coarsening> steps = coarsen_rows(stencil);
  if (steps.empty()) return nullptr;
  const Hierarchy rest(steps.back().coarse, fewest_row_points, has_slopes);
  const auto& volumes = rest.levels[0].network.volume;
  const double unit =
      std::reduce(volumes.begin(), volumes.end()) / static_cast<double>(stencil.lattice.size());
  const RowStencil top(stencil, unit);
  if (top.fastest_rate >= widest_spectrum * (least_shift + rest.slowest_rate)) return nullptr;
  if (stencil.lattice.dimension() == 2)
    return std::make_unique<RowCycle<2>>(stencil, steps, rest, top, unit, has_slopes, device);
  return std::make_unique<RowCycle<4>>(stencil, steps, rest, top, unit, has_slopes, device);
}

}  // namespace fracheat::detail
