#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "engine/graph/cycle_graph.hpp"
#include "engine/methods/acceleration.hpp"
#include "engine/methods/spatial_solver.hpp"
#include "multigrid/cycle/precision.hpp"
#include "multigrid/cycle/slice_stages.hpp"
#include "support/hash.hpp"

namespace fracheat::detail {
namespace {

bool fits_a_float(const SolverContext& solver, const Spectrum& spectrum) {
  return spectrum.largest_diagonal <
         widest_spectrum * (solver.least_shift + spectrum.least_eigenvalue);
}

std::optional<Plan> plan_for_slices(const SolverContext& solver, const Domain& domain) {
  Hierarchy::Choices choices{group_size, solver.is_nonlinear, /*wants_rows=*/true,
                             solver.is_nonlinear ? Density::full : Density::lean,
                             solver.least_shift};
  auto hierarchy = Hierarchy::of(domain, choices, solver.phase("coarsening"));
  if (hierarchy && hierarchy->levels[0].rows && !fits_a_float(solver, hierarchy->spectrum)) {
    choices.wants_rows = false;
    hierarchy = Hierarchy::of(domain, choices, solver.phase("coarsening"));
  }
  if (!hierarchy) return std::nullopt;
  return Plan(*hierarchy, Cycle{}, Plan::Unknown::slice, Plan::Residual::afresh,
              solver.phase("packing"));
}

/// V(1,1) cycles. On algebraic levels they are the preconditioner of a Krylov method, unless the
/// equation changes with every iteration.
class MultigridSolver final : public SpatialSolver {
 public:
  MultigridSolver(const SolverContext& solver, Plan plan)
      : solver_(solver), plan_(std::move(plan)), graph_(solver.cycle_graph()) {
    const bool is_accelerated = !plan_.is_geometric && !solver.is_nonlinear;
    const Phase phase = solver.phase("building graphs");
    tasks_ = split(plan_, {Range{0, plan_.iteration().end - (is_accelerated ? 1 : 0)}},
                   tiles_of_work(plan_, solver.tiles(slice_tile_points)), phase);
    const bool is_single =
        plan_.levels[0].rows || (!solver.is_nonlinear && fits_a_float(solver, plan_.spectrum));
    stages_ = is_single
                  ? SliceStages::make<float>(plan_, solver.device, solver.phase("first touch"))
                  : SliceStages::make<double>(plan_, solver.device, solver.phase("first touch"));
    add_slice_tasks(graph_, tasks_, *stages_, ghosts_.emplace(plan_, *stages_, 1, 1));
    if (is_accelerated) acceleration_.emplace(solver, stages_->correction());
    traffic_ = ghosts_->traffic(solver.caputo.steps(), solver.ranks);
  }

  [[nodiscard]] const Layout& layout() const override { return plan_.layout(); }
  [[nodiscard]] double least_eigenvalue() const override { return plan_.spectrum.least_eigenvalue; }
  [[nodiscard]] bool can_fail() const override { return true; }
  /// The algebraic levels of a symmetric operator do not depend on the steps.
  [[nodiscard]] bool serves(const SolverContext& other) const override {
    return acceleration_ && plan_.is_symmetric && !other.can_grow &&
           fits_a_float(other, plan_.spectrum);
  }
  void clear(const ForRanges& for_ranges) override { stages_->clear(for_ranges); }

  void describe(const Job& job) const override {
    job.report.levels = plan_.level_sizes();
    job.report.tasks += graph_.size() + (acceleration_ ? acceleration_->tasks() : 0);
    job.report.traffic = traffic_;
  }

  Norms improve(const SliceEquation& equation, const Convergence& so_far,
                TaskContext& context) override {
    const double unit = stages_->begin(equation);
    graph_.run(context);
    if (!acceleration_) return over_ranks(stages_->norms(), solver_.ranks);
    if (so_far.iterations() == 0) acceleration_->restart();
    Norms norms = over_ranks(acceleration_->advance(unit, equation.u, context), solver_.ranks);
    norms.correction *= understatement_;
    return norms;
  }

  /// Measures the factor by which plain cycles reduce the slowest error at the longest step.
  /// Returns nothing if it is above 0.93, as for a saddle point or a plate, because small
  /// corrections would then pass for convergence. The right side is zero, so the iterate is the
  /// error itself.
  std::optional<double> try_cycles() {
    constexpr std::size_t most_cycles = 130;
    constexpr std::size_t stretch = 5;
    const double shift = solver_.least_shift;
    if (!(shift + least_eigenvalue() > 0)) return std::nullopt;
    std::vector<double> u(layout().extent());
    std::vector<double> right(layout().size);
    std::vector<double> jacobian(solver_.is_nonlinear ? right.size() : 0);
    const auto seed = static_cast<std::uint64_t>(solver_.ranks.rank()) << 32;
    for (const int index : layout().indices) u[index] = to_unit_interval(scramble(seed + index));
    for (std::vector errors{1.0}; errors.size() <= most_cycles && errors.back() < 1e3;) {
      errors.push_back(
          improve({shift, right, u, 1, jacobian}, Convergence(0), solver_.setup).solution);
      const std::size_t back = std::min(stretch, errors.size() - 1);
      const double factor =
          std::pow(errors.back() / errors[errors.size() - 1 - back], 1 / static_cast<double>(back));
      if (errors.back() < 1e-6) {
        understatement_ = std::max(1.0, 0.3 / (1 - std::min(factor, 0.93)));
        return factor;
      }
      if (errors.size() > 4 * stretch && factor > 0.93) break;
    }
    return std::nullopt;
  }

 private:
  SolverContext solver_;
  Plan plan_;
  std::vector<Task> tasks_;
  std::unique_ptr<SliceStages> stages_;
  std::optional<GhostExchange> ghosts_;
  std::optional<Acceleration> acceleration_;
  TaskGraph graph_;
  Report::Traffic traffic_;
  /// The factor by which corrections understate the error. A Krylov method's quick progress can
  /// hide a slowly converging part of the error, for which a cycle's correction is this much
  /// smaller than the stopping rule assumes.
  double understatement_ = 1;
};

}  // namespace

std::unique_ptr<SpatialSolver> make_multigrid_solver(const SolverContext& solver,
                                                     const Domain& domain) {
  std::optional<Plan> plan = plan_for_slices(solver, domain);
  if (!plan) return nullptr;
  auto multigrid = std::make_unique<MultigridSolver>(solver, std::move(*plan));
  if (domain.matrices() != nullptr && !multigrid->try_cycles()) return nullptr;
  return multigrid;
}

std::optional<double> try_multigrid(const SolverContext& solver, const Domain& domain) {
  Device host(Device::Kind::plain);
  const Phase phase = solver.phase("trial");
  TaskContext context = solver.setup;
  context.queue.device = &host;
  const SolverContext on_host{solver.options, solver.caputo, solver.team, solver.ranks,
                              host,           false,         false,       context};
  std::optional<Plan> plan = plan_for_slices(on_host, domain);
  const auto factor = plan ? MultigridSolver(on_host, std::move(*plan)).try_cycles() : std::nullopt;
  context.queue = solver.setup.queue;
  solver.setup = std::move(context);
  return factor;
}

}  // namespace fracheat::detail
