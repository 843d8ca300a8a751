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
  /// Forgets any earlier solve.
  virtual void begin(const Job& /*job*/) {}
  /// Takes the step's right side from the history, and leaves its solution there.
  virtual void solve(std::size_t step, const SliceHistory& history, Context& context) = 0;
  /// Adds its iterations, levels, tasks and notes.
  virtual void describe(Report& report) const = 0;
};

/// Direct in one dimension; multigrid from an extrapolated guess in two and three.
std::unique_ptr<StepSolver> make_step_solver(const Setting& setting, const Stencil& stencil);

/// `places` as for Recorder.
std::unique_ptr<Integrator> make_march(const Setting& setting, std::unique_ptr<StepSolver> solver,
                                       std::vector<int> places);

}  // namespace fracheat::detail
