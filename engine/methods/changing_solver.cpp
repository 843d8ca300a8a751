#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/methods/shifted_solver.hpp"
#include "engine/methods/spatial_solver.hpp"
#include "operators/terms/advection.hpp"
#include "operators/terms/changing_operator.hpp"

namespace fracheat::detail {
namespace {

/// A solver for one Jacobian. It has a device of its own, so that its memory is freed with it.
struct FrozenJacobian {
  FrozenJacobian(const SolverContext& outer, Stencil stencil, TaskContext& context)
      : memory(outer.device.kind()),
        domain(std::move(stencil), outer.changing->grid),
        solver(
            {outer.options, outer.caputo, outer.team, outer.ranks, memory, false, false, context},
            domain, nullptr) {}

  Device memory;
  Domain domain;
  ShiftedSolver solver;
};

/// Newton's method on a step whose spatial operator depends on t or u. On a line each correction is
/// exact. Elsewhere it comes from multigrid on an earlier Jacobian, for as long as that serves.
class ChangingSolver final : public SpatialSolver {
 public:
  ChangingSolver(const SolverContext& solver, const Domain& domain)
      : solver_(solver),
        stencil_(domain.stencil()),
        layout_(Layout::in_given_order(stencil_->own().size())),
        times_(solver.caputo.mesh().data_times()),
        correction_(layout_.indices.size()) {}

  [[nodiscard]] const Layout& layout() const override { return layout_; }
  [[nodiscard]] bool is_exact() const override {
    return !operator_->depends_on_u() && stencil_->lattice.dimension() == 1 &&
           !solver_.ranks.are_several();
  }

  void clear(const ForRanges& for_ranges) override {
    frozen_.reset();
    operator_.emplace(*solver_.changing, *stencil_, times_, for_ranges);
    peclet_ = 0;
  }

  void enter_step(std::size_t step) override { step_ = step - 1; }

  void leave_step() override {
    operator_->check();
    peclet_ = std::max(peclet_, operator_->peclet());
  }

  /// A wetting front gains a cell with each Newton step, and may have far to go. So an improvement
  /// takes as many as it needs to come near the solution.
  Norms improve(const SliceEquation& equation, const Convergence& so_far,
                TaskContext& context) override {
    const std::span<double> u = equation.u.first(correction_.size());
    start_.assign(u.begin(), u.end());
    const Index cells = stencil_->lattice.cell_shape();
    const std::size_t most_steps =
        solver_.options.max_iterations + 3 * (cells[0] + cells[1] + cells[2]);

    Norms norms;
    bool is_slow = false;
    for (std::size_t count = 1;; ++count) {
      const double before = norms.correction;
      // Around a jump of the diffusivity, even the smallest corrections can swing.
      least_restrained_ = count > 4 || so_far.iterations() > 1 ? 0 : 1e-3;
      norms = take_newton_step(equation, is_slow, context);
      if (is_exact() || !norms.are_finite() || norms.correction <= 1e-6 * norms.solution) break;
      is_slow = count > 1 && norms.correction > before / 10;
      if (count < most_steps) continue;
      throw NotConverged(static_cast<int>(count), norms.correction / norms.solution,
                         solver_.options.tolerance, times_[step_],
                         "take shorter steps, over which equation.diffusivity changes less");
    }
    for (std::size_t i = 0; i < u.size(); ++i)
      norms.correction = larger(norms.correction, std::abs(u[i] - start_[i]));
    return over_ranks(norms, solver_.ranks);
  }

  void describe(const Job& job) const override {
    frozen_->solver.spatial()->describe(job);
    if (const auto note = peclet_note(solver_.ranks.largest(peclet_)))
      job.report.notes.push_back(*note);
  }

 private:
  Norms take_newton_step(const SliceEquation& equation, bool is_slow, TaskContext& context) {
    constexpr double accuracy = 1e-3;
    const std::span<double> u = equation.u.first(correction_.size());
    const std::span<const double> of_source =
        equation.jacobian.first(equation.jacobian.empty() ? 0 : u.size());
    for (std::size_t i = 0; i < u.size(); ++i)
      correction_[i] = equation.right[i] - equation.shift * u[i] -
                       (of_source.empty() ? 0 : of_source[i] * (u[i] - start_[i]));

    const Phase phase(context, "assemble");
    const bool has_changed =
        operator_->subtract(step_, u, correction_, phase) || solver_.is_nonlinear;
    if (solver_.ranks.any(!std::isfinite(largest_magnitude(correction_)))) return {NAN, NAN};
    is_fresh_ = is_fresh_ && !has_changed;
    if (!is_fresh_) renew(equation.shift, of_source, is_slow, phase, context);

    const double size = frozen_->solver.solve(equation.shift, correction_, correction_, 0,
                                              solver_.options.tolerance / accuracy, context);
    for (double& value : correction_) value *= size;
    if (operator_->depends_on_u())
      operator_->restrain(equation.shift, least_restrained_, u, correction_, phase);
    for (std::size_t i = 0; i < u.size(); ++i) u[i] += correction_[i];
    return over_ranks({largest_magnitude(correction_), largest_magnitude(u)}, solver_.ranks);
  }

  /// Takes the present Jacobian, if that is cheap or the frozen one is far from it.
  void renew(double shift, std::span<const double> of_source, bool is_slow,
             const ForRanges& for_ranges, TaskContext& context) {
    if (frozen_ && frozen_->solver.spatial()->is_exact()) {
      is_fresh_ = frozen_->solver.spatial()->adopt(operator_->jacobian(of_source));
      return;
    }
    Buffer<double> diagonal = operator_->jacobian_diagonal(for_ranges);
    bool is_stale = !frozen_ || is_slow;
    for (std::size_t i = 0; i < diagonal.size(); ++i) {
      diagonal[i] += of_source.empty() ? 0 : of_source[i];
      is_stale = is_stale || 3 * std::abs(diagonal[i] - diagonal_[i]) >
                                 shift + std::max(diagonal[i], diagonal_[i]);
    }
    if (!solver_.ranks.any(is_stale)) return;
    frozen_.emplace(solver_, operator_->jacobian(of_source), context);
    diagonal_ = std::move(diagonal);
    is_fresh_ = true;
  }

  SolverContext solver_;
  const Stencil* stencil_;
  Layout layout_;
  std::vector<double> times_;
  std::optional<ChangingOperator> operator_;
  std::optional<FrozenJacobian> frozen_;
  /// The diagonal of the frozen Jacobian, and whether that Jacobian is the present one.
  Buffer<double> diagonal_;
  bool is_fresh_ = false;

  /// From 0.
  std::size_t step_ = 0;
  std::vector<double> start_;
  std::vector<double> correction_;
  double least_restrained_ = 0;
  double peclet_ = 0;
};

}  // namespace

std::unique_ptr<SpatialSolver> make_changing_solver(const SolverContext& solver,
                                                    const Domain& domain) {
  return std::make_unique<ChangingSolver>(solver, domain);
}

}  // namespace fracheat::detail
