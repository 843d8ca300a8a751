#include <algorithm>
#include <cmath>
#include <optional>

#include <fracheat/errors.hpp>

#include "engine/slice_iteration.hpp"
#include "engine/step_solver.hpp"

namespace fracheat::detail {
namespace {

/// Iterates on each step from an extrapolated guess. A nonlinear source is linearised every time.
class IteratedSteps final : public StepSolver {
 public:
  IteratedSteps(const Setting& setting, const Stencil& stencil)
      : setting_(setting),
        iteration_(make_slice_iteration(setting, stencil)),
        preparation_(setting.kernel_graph()),
        linearisation_(setting.host_graph()) {
    const std::size_t size = iteration_->layout().size;
    right_ = setting.device.allocate<double>(size);
    right_sizes_.resize(divide_up(size, SliceHistory::block_size));
    const std::size_t width =
        divide_up(right_sizes_.size(), divide_up(size, setting.tile(slice_tile_points)));
    for (std::size_t t = 0; t * width < right_sizes_.size(); ++t) {
      preparation_.add({"right side", 0, t}, {}, {},
                       [this, tile = nth_part(t, width, right_sizes_.size())](Context& context) {
                         history_->right_side(context.steps.first, tile, right_,
                                              {extrapolation_, right_sizes_}, context.queue);
                       });
    }
    if (!setting.is_nonlinear) return;
    constexpr std::size_t calls_per_task = 1024;
    newton_right_ = setting.device.allocate<double>(size);
    slope_ = setting.device.allocate<double>(size);
    before_ = setting.device.allocate<double>(size);
    extremes_.resize(divide_up(size, calls_per_task));
    for (std::size_t t = 0; t < extremes_.size(); ++t) {
      linearisation_.add({"linearise", 0, t}, {}, {}, [this, t, size](Context& context) {
        extremes_[t] = linearise(context.steps.first, nth_part(t, calls_per_task, size));
      });
    }
  }

  [[nodiscard]] const Layout& layout() const override { return iteration_->layout(); }

  void begin(const Job& job) override {
    iteration_->clear();
    source_ = job.nonlinear;
    tally_ = {.magnitude = largest_magnitude(job.initial)};
  }

  void solve(std::size_t step, const SliceHistory& history, Context& context) override {
    history_ = &history;
    extrapolation_ = choose_extrapolation(step, history);
    context.steps = {step, step + 1};
    preparation_.run(context);
    if (source_ != nullptr) std::ranges::copy(history.slice(step - 1), before_.begin());

    const Options& options = setting_.options;
    const Caputo& caputo = setting_.caputo;
    const double time = caputo.mesh().time(step);
    const double rate = iteration_->slowest_rate();
    const double growth = error_growth(caputo, step, history.diagonal(step), rate);
    // Newton's method ends faster than it begins, so its last factor says nothing of the next step.
    Convergence convergence(reach(step, std::ranges::max(right_sizes_)),
                            source_ != nullptr ? 0.5 : tally_.factor);
    for (bool is_done = false; !is_done;) {
      const Extremes extremes = linearise(context);
      const Sizes sizes = iteration_->improve(pose(step, extremes, convergence), context);
      if (!sizes.are_finite()) throw BlowUp(time);
      convergence.observe({sizes.correction, std::max(tally_.magnitude, sizes.solution)});
      const double instability = amplification(caputo.terms(), extremes.slopes.least, rate,
                                               caputo.mesh().between(step, caputo.steps()));
      const bool is_last =
          convergence.iterations() == options.max_iterations && !convergence.at_floor();
      is_done = convergence.suffices(options.tolerance, growth * instability,
                                     instability > 1 && iteration_->spreads_errors()) ||
                (extremes.slopes.are_cut && is_last && convergence.error() <= options.tolerance);
      if (is_done) {
        count(convergence, sizes.solution);
        if (extremes.slopes.are_cut && !tally_.first_long_step) tally_.first_long_step = time;
      } else if (is_last) {
        throw NotConverged(convergence.iterations(), growth * instability * convergence.error(),
                           options.tolerance, time);
      }
    }
  }

  void describe(Report& report) const override {
    iteration_->describe(report);
    report.iterations = tally_.most_iterations;
    report.convergence_factor =
        tally_.ratios > 0 ? std::exp(tally_.log_factors / tally_.ratios) : 0;
    report.tasks += preparation_.size() + linearisation_.size();
    if (tally_.first_long_step) report.notes.push_back(long_step_note(*tally_.first_long_step));
    if (tally_.worst > setting_.options.tolerance) {
      report.notes.push_back(rounding_note(tally_.worst, setting_.options.tolerance));
    }
  }

 private:
  struct Extremes {
    double largest_right = 0;
    Slopes slopes{};
  };

  Extremes linearise(std::size_t step, Range places) {
    const auto u = history_->slice(step);
    const double time = setting_.caputo.mesh().time(step);
    const double shift = history_->diagonal(step);
    Extremes extremes;
    for (std::size_t i = places.first; i < places.end; ++i) {
      const auto [value, slope, is_cut] =
          source_->at(i, time, u[i], before_[i], tally_.magnitude, shift);
      before_[i] = u[i];
      newton_right_[i] = right_[i] + value;
      slope_[i] = slope;
      extremes.largest_right = std::max(extremes.largest_right, std::abs(newton_right_[i]));
      extremes.slopes.add({slope, is_cut});
    }
    return extremes;
  }

  Extremes linearise(Context& context) {
    linearisation_.run(context);
    Extremes all{std::ranges::max(right_sizes_)};
    for (const Extremes& part : extremes_) {
      all.largest_right = std::max(all.largest_right, part.largest_right);
      all.slopes.add(part.slopes);
    }
    return all;
  }

  /// A bound on u, given one on its right side.
  [[nodiscard]] double reach(std::size_t step, double right) const {
    return right / (history_->diagonal(step) + std::max(iteration_->slowest_rate(), 0.0));
  }

  [[nodiscard]] SliceEquation pose(std::size_t step, Extremes extremes,
                                   const Convergence& convergence) const {
    const double shift = history_->diagonal(step);

    const double amplitude = convergence.at_floor()
                                 ? convergence.last_correction()
                                 : std::max(tally_.magnitude, reach(step, extremes.largest_right));
    return {shift,
            source_ != nullptr ? newton_right_ : right_,
            history_->slice(step),
            amplitude,
            slope_,
            convergence.dead_band()};
  }

  void count(const Convergence& convergence, double magnitude) {
    tally_.magnitude = std::max(tally_.magnitude, magnitude);
    tally_.most_iterations = std::max(tally_.most_iterations, convergence.iterations());
    tally_.worst = std::max(tally_.worst, convergence.error());
    if (convergence.at_floor() || convergence.mean_factor() == 0) return;
    tally_.factor = convergence.factor();
    tally_.ratios += convergence.iterations() - 1;
    tally_.log_factors += (convergence.iterations() - 1) * std::log(convergence.mean_factor());
  }

  Setting setting_;
  std::unique_ptr<SliceIteration> iteration_;
  TaskGraph preparation_;
  TaskGraph linearisation_;
  std::span<double> right_;
  std::vector<double> right_sizes_;
  std::span<double> newton_right_;
  std::span<double> slope_;
  /// The iterate at the last linearisation.
  std::span<double> before_;
  std::vector<Extremes> extremes_;

  const Linearisation* source_ = nullptr;
  const SliceHistory* history_ = nullptr;
  int extrapolation_ = 1;

  /// Of the steps so far.
  struct Tally {
    double magnitude = 0;
    double factor = 0.5;
    double worst = 0;
    double log_factors = 0;
    double ratios = 0;
    int most_iterations = 0;
    std::optional<double> first_long_step{};
  } tally_;
};

}  // namespace

std::unique_ptr<StepSolver> make_iterated_steps(const Setting& setting, const Stencil& stencil) {
  return std::make_unique<IteratedSteps>(setting, stencil);
}

}  // namespace fracheat::detail
