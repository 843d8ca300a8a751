#include "engine/methods/spatial_solver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "multigrid/kernels/tridiagonal.hpp"
#include "support/checks.hpp"

namespace fracheat::detail {
namespace {

/// Solves outright for each improvement.
class ExactSolver : public SpatialSolver {
 public:
  ExactSolver(std::size_t points, Ranks ranks) : points_(points), ranks_(std::move(ranks)) {}

  [[nodiscard]] bool is_exact() const final { return true; }
  void describe(const Job& job) const final { job.report.levels = {points_}; }

  Norms improve(const SliceEquation& equation, const Convergence& /*so_far*/,
                TaskContext& context) final {
    before_.assign(equation.u.begin(), equation.u.end());
    solve(equation, context.queue);
    Norms norms;
    for (std::size_t i = 0; i < before_.size(); ++i) {
      norms = {larger(norms.correction, std::abs(equation.u[i] - before_[i])),
               larger(norms.solution, std::abs(equation.u[i]))};
    }
    return over_ranks(norms, ranks_);
  }

 private:
  virtual void solve(const SliceEquation& equation, Queue queue) = 0;

  std::size_t points_;
  Ranks ranks_;
  std::vector<double> before_;
};

class TridiagonalSolver final : public ExactSolver {
 public:
  TridiagonalSolver(const Stencil& stencil, Device& device)
      : ExactSolver(stencil.lattice.size(), {}), matrix_(stencil, device) {}

  [[nodiscard]] const Layout& layout() const override { return matrix_.layout(); }

  bool adopt(const Stencil& stencil) override {
    matrix_.assign(stencil);
    return true;
  }

  bool solve_in_place(std::size_t step, const SliceHistory& history, Queue queue) override {
    const std::span<double> u = history.slice(step);
    matrix_.solve({history.diagonal(step), u, u}, queue, history.recent(step));
    return true;
  }

 private:
  void solve(const SliceEquation& equation, Queue queue) override {
    matrix_.solve(equation, queue);
  }

  Tridiagonal matrix_;
};

/// The host's solve knows no Jacobian, so with a nonlinear source this is Picard's iteration.
class HostsSolver final : public ExactSolver {
 public:
  HostsSolver(const HostMatrices& matrices, MatrixProblem::Solve solve)
      : ExactSolver(matrices.ranges.size(), matrices.points.ranks()),
        matrices_(&matrices),
        solve_(std::move(solve)),
        layout_(Layout::in_given_order(matrices.rows.size())),
        load_(matrices.rows.size()) {}

  [[nodiscard]] const Layout& layout() const override { return layout_; }

 private:
  void solve(const SliceEquation& equation, Queue /*queue*/) override {
    for (std::size_t i = 0; i < load_.size(); ++i)
      load_[i] = matrices_->rows.divisor(i) * equation.right[i];
    const auto u = equation.u.first(load_.size());
    // This is a roll call too, so no rank enters the host's solve without the others.
    if (matrices_->points.ranks().any(!equation.jacobian.empty() &&
                                      !std::isfinite(std::reduce(load_.begin(), load_.end())))) {
      std::ranges::fill(u,
                        NAN);  // The source has overflowed, which is no fault of the host's solve.
      return;
    }
    solve_(equation.shift, load_, u);
    require_finite("the result of the host's linear solve", u);
  }

  const HostMatrices* matrices_;
  MatrixProblem::Solve solve_;
  Layout layout_;
  std::vector<double> load_;
};

/// Small systems, and those of a line, have factors with little fill. Only the first are worth
/// gathering on one rank.
bool factorises_cheaply(const HostMatrices& matrices) {
  const std::size_t size = matrices.ranges.size();
  return size <= most_rows_to_factorise ||
         (!matrices.points.ranks().are_several() && matrices.rows.couplings.entries() <= 2 * size);
}

}  // namespace

std::shared_ptr<SpatialSolver> make_spatial_solver(const SolverContext& solver,
                                                   const Domain& domain,
                                                   MatrixProblem::Solve hosts_solve) {
  if (auto spare = solver.spare_solver.lock(); spare && spare->serves(solver)) return spare;
  if (solver.changing != nullptr) return make_changing_solver(solver, domain);
  if (const Stencil* stencil = domain.stencil()) {
    if (stencil->lattice.dimension() > 1 || solver.ranks.are_several())
      return make_multigrid_solver(solver, domain);
    return std::make_unique<TridiagonalSolver>(*stencil, solver.device);
  }
  const HostMatrices& matrices = *domain.matrices();
  if (hosts_solve) return std::make_unique<HostsSolver>(matrices, std::move(hosts_solve));
  if (!factorises_cheaply(matrices)) {
    if (auto multigrid = make_multigrid_solver(solver, domain)) return multigrid;
  }
  return make_direct_solver(solver, matrices, Layout::in_given_order(matrices.rows.size()));
}

}  // namespace fracheat::detail
