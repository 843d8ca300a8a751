#include <algorithm>
#include <cmath>
#include <numeric>

#include <fracheat/errors.hpp>

#include "engine/pencil.hpp"
#include "engine/step_solver.hpp"
#include "operators/checks.hpp"

namespace fracheat::detail {
namespace {

/// About what a factorisation costs, in Krylov iterations.
constexpr int iterations_per_factorisation = 40;

/// Solves (shift mass + stiffness) u = mass right + source, by the host's solver or by a Pencil.
class MatrixSteps final : public StepSolver {
 public:
  MatrixSteps(const Setting& setting, const MatrixProblem& problem)
      : setting_(setting),
        pencil_(problem),
        hosts_solve_(problem.solve),
        size_(problem.stiffness.rows),
        layout_{std::vector<int>(size_), round_up(size_, group_size)},
        right_(setting.device.allocate<double>(layout_.size)),
        right_sizes_(divide_up(layout_.size, SliceHistory::block_size)),
        load_(size_) {
    std::iota(layout_.places.begin(), layout_.places.end(), 0);
    prepare_first_step();
  }

  [[nodiscard]] const Layout& layout() const override { return layout_; }
  [[nodiscard]] bool adds_forcing() const override { return true; }

  void begin(const Job& job) override {
    prepare_first_step();
    forcing_ = job.forcing;
    tally_ = {.magnitude = largest_magnitude(job.initial)};
  }

  void solve(std::size_t step, const SliceHistory& history, Context& context) override {
    history.right_side(step, {0, history.blocks()}, right_,
                       {choose_extrapolation(step, history), right_sizes_}, context.queue);
    std::ranges::fill(load_, 0);
    if (forcing_ != nullptr) forcing_->sample({step, step + 1}, {0, size_}, load_);
    pencil_.add_mass(right_.first(size_), load_);
    const auto u = history.slice(step).first(size_);
    if (hosts_solve_) {
      hosts_solve_(history.diagonal(step), load_, u);
      return require_finite("the result of the host's linear solve", u);
    }
    iterate(step, history.diagonal(step), u);
    tally_.magnitude = std::max(tally_.magnitude, largest_magnitude(u));
  }

  void describe(Report& report) const override {
    report.iterations = std::max(tally_.most_iterations, 1);
    report.factorisations = hosts_solve_ ? 0 : tally_.factorisations;
    report.levels = {size_};
    if (!hosts_solve_ && pencil_.is_indefinite()) {
      report.notes.emplace_back(
          "the matrix of a step is indefinite; unless that comes from constraints, the solution "
          "grows "
          "faster than the steps resolve and is wrong: take shorter steps");
    }
  }

 private:
  /// Every solve starts from the same factors, and so gives the same bits.
  void prepare_first_step() {
    const double shift = setting_.caputo.diagonal(1);
    if (!hosts_solve_ && pencil_.factorised_shift() != shift) pencil_.factorise(shift);
  }

  /// Factorises anew once the iterations that fresh factors would have saved come to their cost.
  void iterate(std::size_t step, double shift, std::span<double> u) {
    const Options& options = setting_.options;
    const double time = setting_.caputo.mesh().time(step);
    const double growth = error_growth(setting_.caputo, step, shift, 0);
    const double tolerance = std::max(options.tolerance / growth, 1e-15);
    for (int used = 0;;) {
      if (tally_.wasted >= iterations_per_factorisation && pencil_.factorised_shift() != shift) {
        pencil_.factorise(shift);
        tally_.wasted = 0;
        ++tally_.factorisations;
      }
      const int allowed = std::min(options.max_iterations - used, iterations_per_factorisation / 2);
      const auto [iterations, error] =
          pencil_.solve(shift, load_, u, tolerance, tally_.magnitude, allowed);
      if (!std::isfinite(error)) throw BlowUp(time);
      used += std::max(iterations, 1);
      tally_.wasted +=
          error <= tolerance ? std::max(iterations - 1, 0) : iterations_per_factorisation;
      tally_.most_iterations = std::max(tally_.most_iterations, used);
      if (error <= tolerance) return;
      if (used >= options.max_iterations)
        throw NotConverged(used, growth * error, options.tolerance, time);
    }
  }

  Setting setting_;
  Pencil pencil_;
  MatrixProblem::Solve hosts_solve_;
  std::size_t size_;
  Layout layout_;
  std::span<double> right_;
  std::vector<double> right_sizes_;
  std::vector<double> load_;
  const Forcing* forcing_ = nullptr;

  struct Tally {
    double magnitude = 0;
    int wasted = 0;
    int most_iterations = 0;
    int factorisations = 1;
  } tally_;
};

}  // namespace

std::unique_ptr<Integrator> make_march(const Setting& setting, const MatrixProblem& problem) {
  auto solver = std::make_unique<MatrixSteps>(setting, problem);
  auto places = solver->layout().places;
  return make_march(setting, std::move(solver), std::move(places));
}

}  // namespace fracheat::detail
