#pragma once

#include <memory>

#include "engine/integrator.hpp"
#include "hmatrix/slice_history.hpp"

namespace fracheat::detail {

/// The spatial solve of each step of a march.
class StepSolver {
 public:
  StepSolver() = default;
  StepSolver(const StepSolver&) = delete;
  StepSolver& operator=(const StepSolver&) = delete;
  virtual ~StepSolver() = default;

  [[nodiscard]] virtual const Layout& layout() const = 0;
  /// Otherwise the forcing comes with the history.
  [[nodiscard]] virtual bool adds_forcing() const { return false; }
  /// Forgets any earlier solve.
  virtual void begin(const Job& /*job*/) {}
  /// Takes the step's right side from the history, and leaves its solution there.
  virtual void solve(std::size_t step, const SliceHistory& history, Context& context) = 0;
  /// Adds its iterations, levels, tasks and notes.
  virtual void describe(Report& report) const = 0;
};

/// For a linear problem in one dimension, and for all others.
std::unique_ptr<StepSolver> make_direct_steps(const Setting& setting, const Stencil& stencil);
std::unique_ptr<StepSolver> make_iterated_steps(const Setting& setting, const Stencil& stencil);

/// How many slices the guess for a step should pass through: the number that would have done best
/// on the step before, as judged at a few places. A higher order gains on a smooth solution, and
/// loses after a kink or where it amplifies the algebraic error.
int choose_extrapolation(std::size_t step, const SliceHistory& history);

/// How much errors of one size in every step can add up to, by the maximum principle.
double error_growth(const Caputo& caputo, std::size_t step, double shift, double slowest_rate);

/// `places` as for Recorder.
std::unique_ptr<Integrator> make_march(const Setting& setting, std::unique_ptr<StepSolver> solver,
                                       std::vector<int> places);

}  // namespace fracheat::detail
