#include "engine/step_solver.hpp"

#include <algorithm>
#include <cmath>

#include <fracheat/errors.hpp>

#include "multigrid/chain_solver.hpp"
#include "multigrid/slice_cycle.hpp"

namespace fracheat::detail {
namespace {

class DirectSteps final : public StepSolver {
 public:
  DirectSteps(const Setting& setting, const Stencil& stencil)
      : chain_(stencil, setting.device), right_(setting.device.allocate<double>(layout().size)) {}

  [[nodiscard]] const Layout& layout() const override { return chain_.layout(); }

  void solve(std::size_t step, const SliceHistory& history, Context& context) override {
    history.right_side(step, {0, history.blocks()}, right_, {}, context.queue);
    chain_.solve({history.diagonal(step), right_, history.slice(step)}, context.queue);
  }

  void describe(Report& report) const override {
    report.iterations = 1;
    report.levels = {layout().places.size()};
  }

 private:
  ChainSolver chain_;
  std::span<double> right_;
};

/// How many slices the guess for a step should pass through: the number that would have done best
/// on the step before, as judged at a few places. A higher order gains on a smooth solution, and
/// loses after a kink or where it amplifies the algebraic error.
int choose_extrapolation(std::size_t step, const SliceHistory& history) {
  constexpr std::size_t probes = 24;
  const auto known = static_cast<int>(std::min<std::size_t>(step, SliceHistory::depth));
  std::array<double, SliceHistory::depth> misses{};
  const std::size_t size = history.slice(0).size();
  for (std::size_t place = size / probes / 2; place < size; place += size / probes | 1) {
    std::array<double, SliceHistory::depth> differences{};
    for (int back = 0; back < known; ++back)
      differences[back] = history.slice(step - 1 - back)[place];
    for (int order = 1; order < known; ++order) {
      for (int back = 0; back + order < known; ++back) differences[back] -= differences[back + 1];
      misses[order] += std::abs(differences[0]);
    }
  }
  if (known == 1) return 1;
  const auto best =
      static_cast<int>(std::min_element(&misses[1], &misses[1] + known - 1) - misses.data());
  // The highest order cannot be judged. Trust it where the one below clearly gained.
  return best > 1 && best + 1 == known && misses[best] < misses[best - 1] / 4 ? known : best;
}

class MultigridSteps final : public StepSolver {
 public:
  MultigridSteps(const Setting& setting, const Stencil& stencil)
      : setting_(setting),
        cycle_(make_slice_cycle(stencil, setting.caputo.diagonal_range().first, setting.device)),
        pieces_(cycle_->split(setting.tile(tile_points))),
        right_(setting.device.allocate<double>(layout().size)),
        right_sizes_(divide_up(layout().size, SliceHistory::block_size)),
        preparation_(setting.kernel_graph()),
        iteration_(setting.kernel_graph()) {
    const std::size_t blocks = right_sizes_.size();
    const std::size_t width =
        divide_up(blocks, divide_up(layout().size, setting.tile(tile_points)));
    for (std::size_t first = 0; first < blocks; first += width) {
      preparation_.add(
          {"right side", 0, first / width}, {}, {},
          [this, tile = Range{first, std::min(first + width, blocks)}](Context& context) {
            history_->right_side(context.steps.first, tile, right_, {extrapolation_, right_sizes_},
                                 context.queue);
          });
    }
    add_iteration();
  }

  [[nodiscard]] const Layout& layout() const override { return cycle_->layout(); }

  void begin(const Job& job) override {
    cycle_->clear();
    tally_ = {};
    for (const double value : job.initial)
      tally_.magnitude = std::max(tally_.magnitude, std::abs(value));
  }

  void solve(std::size_t step, const SliceHistory& history, Context& context) override {
    history_ = &history;
    extrapolation_ = choose_extrapolation(step, history);
    context.steps = {step, step + 1};
    preparation_.run(context);

    const double shift = history.diagonal(step);
    const double reach =
        std::ranges::max(right_sizes_) / (shift + std::max(cycle_->slowest_rate(), 0.0));
    const double amplitude = std::max(tally_.magnitude, reach);
    cycle_->begin({shift, right_, history.slice(step), amplitude > 0 ? amplitude : 1});
    iterate(step, setting_.options.tolerance / growth(step, shift), context);
  }

  void describe(Report& report) const override {
    report.iterations = tally_.most_iterations;
    report.convergence_factor =
        tally_.ratios > 0 ? std::exp(tally_.log_factors / tally_.ratios) : 0;
    report.levels = cycle_->level_sizes();
    report.tasks += preparation_.size() + iteration_.size();
    if (tally_.floor > setting_.options.tolerance) {
      report.notes.push_back(rounding_note(tally_.floor, setting_.options.tolerance));
    }
  }

 private:
  static constexpr std::size_t tile_points = 32768;

  /// Successive stages that have one tile each run as one task.
  void add_iteration() {
    std::vector<Datum> data(count_data(pieces_));
    const auto is_alone = [&](std::size_t p) {
      return (p == 0 || pieces_[p - 1].stage != pieces_[p].stage) &&
             (p + 1 == pieces_.size() || pieces_[p + 1].stage != pieces_[p].stage);
    };
    for (std::size_t first = 0, end = 1; first < pieces_.size(); first = end++) {
      while (end < pieces_.size() && is_alone(first) && is_alone(end)) ++end;
      const auto run = std::span(pieces_).subspan(first, end - first);
      std::vector<Datum*> reads;
      std::vector<Datum*> writes;
      for (const Piece& piece : run) {
        for (const std::size_t datum : piece.reads) reads.push_back(&data[datum]);
        writes.push_back(&data[piece.writes]);
      }
      iteration_.add({run.size() > 1 ? "small levels" : run[0].name, run[0].level, run[0].tile},
                     reads, writes, [this, run](Context& context) {
                       for (const Piece& piece : run) cycle_->run(piece, context.queue);
                     });
    }
  }

  /// How much errors of one size in every step can add up to, by the maximum principle.
  [[nodiscard]] double growth(std::size_t step, double shift) const {
    const double rate = std::max(cycle_->slowest_rate(), 0.0);
    const double memory = setting_.caputo.moments(step, 1).mean;
    return std::min((shift + rate) / (memory + rate), static_cast<double>(setting_.caputo.steps()));
  }

  void iterate(std::size_t step, double tolerance, Context& context) {
    const double time = setting_.caputo.mesh().time(step);
    Convergence convergence(tally_.factor);
    do {
      if (convergence.iterations() == setting_.options.max_iterations) {
        const double growth = setting_.options.tolerance / tolerance;
        throw NotConverged(convergence.iterations(), growth * convergence.error(),
                           setting_.options.tolerance, time);
      }
      iteration_.run(context);
      const Sizes sizes = cycle_->sizes();
      if (!std::isfinite(sizes.correction + sizes.solution)) throw BlowUp(time);
      convergence.observe({sizes.correction, std::max(tally_.magnitude, sizes.solution)});
    } while (convergence.error() > tolerance && !convergence.at_floor());

    tally_.magnitude = std::max(tally_.magnitude, cycle_->sizes().solution);
    tally_.most_iterations = std::max(tally_.most_iterations, convergence.iterations());
    if (convergence.error() > tolerance) {
      tally_.floor = std::max(tally_.floor, convergence.error());
    } else if (convergence.mean_factor() > 0) {
      tally_.factor = convergence.factor();
      tally_.ratios += convergence.iterations() - 1;
      tally_.log_factors += (convergence.iterations() - 1) * std::log(convergence.mean_factor());
    }
  }

  Setting setting_;
  std::unique_ptr<SliceCycle> cycle_;
  std::vector<Piece> pieces_;
  std::span<double> right_;
  std::vector<double> right_sizes_;
  TaskGraph preparation_;
  TaskGraph iteration_;

  const SliceHistory* history_ = nullptr;
  int extrapolation_ = 1;

  /// Of the steps so far.
  struct Tally {
    double magnitude = 0;
    double factor = 0.5;
    double floor = 0;
    double log_factors = 0;
    double ratios = 0;
    int most_iterations = 0;
  } tally_;
};

}  // namespace

std::unique_ptr<StepSolver> make_step_solver(const Setting& setting, const Stencil& stencil) {
  if (stencil.lattice.dimension() == 1) return std::make_unique<DirectSteps>(setting, stencil);
  return std::make_unique<MultigridSteps>(setting, stencil);
}

}  // namespace fracheat::detail
