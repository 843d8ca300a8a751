#include "engine/methods/waveform_relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include <fracheat/errors.hpp>

#include "engine/methods/spatial_solver.hpp"
#include "multigrid/cycle/precision.hpp"

namespace fracheat::detail {
namespace {

/// Up to so many points, tiles alone cannot keep a large machine busy. The bits depend on this
/// choice, so it must not look at the threads.
constexpr std::size_t most_points_for_tree = 1024;

/// Bounds on the eigenvalues of R + A, to an order of magnitude.
std::pair<double, double> eigenvalue_range(const SolverContext& solver, const Spectrum& spectrum) {
  return {spectrum.least_eigenvalue + solver.caputo.least_eigenvalue(),
          spectrum.largest_diagonal + solver.caputo.diagonal_range().second};
}

/// Single precision must resolve the slow modes beside the fast ones, and hold all of them within
/// its range.
bool cycles_in_single(const SolverContext& solver, const Domain& domain, const Spectrum& spectrum) {
  const auto [least, largest] = eigenvalue_range(solver, spectrum);
  return !solver.options.cycle && !solver.can_grow && !domain.has_consistent_mass() &&
         spectrum.largest_diagonal < widest_spectrum * least && largest < 1e20 * least;
}

Plan plan_for_waveforms(const SolverContext& solver, const Domain& domain) {
  const std::optional<Cycle>& given = solver.options.cycle;
  // The paper's cycle goes down to two cells.
  const Hierarchy::Choices choices{.coarsest_size = given ? 1 : Hierarchy::largest_coarsest,
                                   .has_jacobian = solver.is_nonlinear,
                                   .least_shift = solver.caputo.least_eigenvalue()};
  const auto factor = domain.matrices() != nullptr ? try_multigrid(solver, domain) : 0.0;
  const auto hierarchy =
      factor ? Hierarchy::of(domain, choices, solver.phase("coarsening")) : std::nullopt;
  if (!hierarchy) {
    throw InvalidInput("solver.method", "wrmg, or an option that only it has",
                       "march or auto for these matrices, on which multigrid does not converge");
  }
  const bool is_line = hierarchy->is_geometric && domain.nodes().dimension == 1;
  // Nearly flat elements slow the smoother down. So many sweeps halve the error again.
  const int sweeps =
      *factor > 0.5 ? std::min(static_cast<int>(std::ceil(-1 / std::log2(*factor))), 6) : 1;
  // With a single level, one cycle is so accurate that updating the residual would cause the larger
  // error.
  const bool updates = cycles_in_single(solver, domain, hierarchy->spectrum) &&
                       hierarchy->levels.size() > 1 && solver.options.stop == Stop::error;
  return {*hierarchy, given.value_or(Cycle{.pre = is_line ? 0 : sweeps, .post = sweeps}),
          Plan::Unknown::waveform, updates ? Plan::Residual::updated : Plan::Residual::afresh,
          solver.phase("packing")};
}

}  // namespace

WaveformRelaxation::WaveformRelaxation(const SolverContext& solver, const Domain& domain, Plan plan)
    : solver_(solver),
      domain_(&domain),
      tree_(solver.caputo.steps()),
      plan_(std::move(plan)),
      least_eigenvalue_(plan_.spectrum.least_eigenvalue + solver.caputo.least_eigenvalue()),
      is_single_(cycles_in_single(solver, domain, plan_.spectrum)),
      granularity_(tree_, layout().size, solver.setup.threads, solver.options.grain,
                   solver.is_tiled(), solver.ranks),
      recorder_(solver.caputo, solver.options.output_times,
                domain.indices_of_nodes(layout(), solver.phase("packing"))),
      data_(solver, domain, layout(), recorder_),
      iteration_(solver.cycle_graph()),
      measurement_(solver.cycle_graph()) {
  const Phase phase = solver.phase("building graphs");
  const Tiling tiling = tiles_of_size(plan_, granularity_.tile);
  iteration_tasks_ = split(plan_, {plan_.iteration()}, tiling, phase);
  if (solver.is_nonlinear) residual_tasks_ = split(plan_, {plan_.residual()}, tiling, phase);
  if (solver.options.stop == Stop::residual)
    measurement_tasks_ = split(plan_, {plan_.residual(), plan_.measure()}, tiling, phase);
  make_stages();
  ghosts_.emplace(plan_, *stages_, granularity_.span, granularity_.depth);
  traffic_ = ghosts_->traffic(tree_.leaves(), solver.ranks);
  if (!solver.is_nonlinear) iteration_ = make_graph(iteration_tasks_, tree_.root());
  if (solver.options.stop == Stop::residual)
    measurement_ = make_graph(measurement_tasks_, tree_.root());
}

void WaveformRelaxation::make_stages() {
  Device& device = solver_.device;
  const Phase weights = solver_.phase("weights and bases");
  const auto far = solver_.far_field(0);
  WaveformStages::Exact exact{HMatrix<double>::build(*far, 1, device, weights)};
  summary_ = {exact.matrix.bytes(), exact.matrix.max_rank};
  // Newton's windows begin anywhere in the tree, and go on from the state of the one before.
  if (!solver_.is_nonlinear && plan_.levels.front().size <= most_points_for_tree) {
    exact.tree = &passes_.emplace(*far, exact.matrix, granularity_.span, granularity_.tree_depth,
                                  device, weights);
  }
  const auto make = [&]<class Real>(const WaveformStages::Corrections<Real>& corrections) {
    stages_ = WaveformStages::make(plan_, exact, corrections, device, solver_.phase("packing"));
  };
  if (!is_single_)
    return make(WaveformStages::Corrections<double>{exact.matrix, 1, granularity_.ring});

  const auto [least, largest] = eigenvalue_range(solver_, plan_.spectrum);
  const double scale = 1 / (std::sqrt(least) * std::sqrt(largest));
  const auto rough = HMatrix<float>::build(*nested_bases(solver_.caputo, cycle_accuracy, 0), scale,
                                           device, weights);
  summary_.bytes += rough.bytes();
  make(WaveformStages::Corrections<float>{rough, scale, granularity_.ring,
                                          find_pointwise_leaves(plan_, solver_.caputo)});
}

TaskGraph WaveformRelaxation::make_graph(std::span<const Task> tasks, Cluster leaves) {
  TaskGraph graph = solver_.cycle_graph();
  add_waveform_tasks(graph, tasks, tree_, leaves, granularity_, *stages_, *ghosts_);
  return graph;
}

void WaveformRelaxation::solve(const Job& job) {
  job.report.method = Method::wrmg;
  job.report.levels = plan_.level_sizes();
  job.report.tasks = solver_.is_nonlinear ? 0 : iteration_.size() + measurement_.size();
  job.report.hmatrix = summary_;
  job.report.traffic = traffic_;

  job_ = &job;
  reach_ = data_.fill(job, solver_.options.guess) / least_eigenvalue_;
  stages_->begin(data_.arrays(job), is_single_ ? std::max(job.windows.magnitude(), reach_) : 1);
  if (solver_.is_nonlinear) {
    solve_in_windows();
  } else {
    solve_all_steps();
  }
  data_.record(job);
}

void WaveformRelaxation::solve_all_steps() {
  const bool by_residual = solver_.options.stop == Stop::residual;
  window_ = tree_.rows(tree_.root());
  stages_->set_constant(solver_.options.guess == Guess::automatic);
  if (plan_.update_stage)
    updates_ = ResidualUpdates(solver_.options.tolerance, solver_.options.max_iterations);
  if (by_residual) first_residual_ = run(measurement_).correction;
  if (by_residual && first_residual_ == 0) return;
  job_->windows.solve(*this, {.steps = window_});

  const std::vector<double>& estimates = job_->report.estimates;
  if (by_residual)
    job_->report.convergence_factor =
        std::pow(estimates.back(), 1 / static_cast<double>(estimates.size()));
}

/// Where Newton's method does not converge over all steps at once, it takes shorter windows.
void WaveformRelaxation::solve_in_windows() {
  Report& report = job_->report;
  const std::size_t steps = tree_.steps();
  std::size_t length = steps;
  std::size_t windows = 0;
  int successes = 0;
  for (std::size_t first = 1; first <= steps;) {
    window_ = {first, std::min(first + length, steps + 1)};
    iteration_ = make_graph(iteration_tasks_, ClusterTree::node_of(window_));
    stages_->open(window_);
    data_.continue_constant(*job_, window_);
    const double count = static_cast<double>(steps) / static_cast<double>(window_.size());
    if (!job_->windows.solve(*this, {.steps = window_,
                                     .accumulation = count,
                                     .damping = plan_.spectrum.least_eigenvalue})) {
      length = window_.size() / 2;
      successes = 0;
      continue;
    }
    settle();
    report.tasks = std::max(report.tasks, iteration_.size());
    first = window_.end;
    ++windows;
    if (++successes % 3 == 0) length = std::min(2 * length, steps);
  }
  if (windows > 1)
    report.notes.push_back("Newton's method took " + std::to_string(windows) + " time windows");
  solver_.announce({1, report.estimates.size(), report.estimates.back()});
}

/// Takes the leaves that the window has completed into the residual's history.
void WaveformRelaxation::settle() {
  const Cluster complete{ClusterTree::node_of(window_).first, (window_.end - 1) / leaf_size};
  if (complete.size() == 0 || window_.end > tree_.steps()) return;
  stages_->rewind();
  make_graph(residual_tasks_, complete).run(job_->context);
  stages_->settle();
}

Norms WaveformRelaxation::run(TaskGraph& graph) {
  graph.run(job_->context);
  return over_ranks(stages_->norms(), solver_.ranks);
}

void WaveformRelaxation::set_dead_band(double dead_band) {
  dead_band_.resize(dead_band > 0 ? tree_.leaves() * leaf_size : 0);
  for (std::size_t step = window_.first; step < window_.end && dead_band > 0; ++step) {
    dead_band_[step - 1] =
        dead_band * (solver_.caputo.diagonal(step) + plan_.spectrum.largest_diagonal);
  }
  stages_->set_dead_band(dead_band > 0 ? dead_band_ : std::span<const double>());
}

Norms WaveformRelaxation::improve(const Convergence& so_far) {
  set_dead_band(so_far.dead_band());
  stages_->rewind();
  updates_.advance(so_far);
  stages_->set_residual(updates_.is_fresh(), updates_.updates());
  Norms norms = run(iteration_);
  norms.is_provisional = !updates_.is_fresh();
  stages_->set_constant(false);
  return norms;
}

double WaveformRelaxation::measure(const Convergence& so_far) {
  const Options& options = solver_.options;
  const double reached = options.stop == Stop::residual
                             ? run(measurement_).correction / first_residual_
                             : so_far.error();
  std::vector<double>& estimates = job_->report.estimates;
  estimates.push_back(reached);
  double done = reached > 0 ? std::log(reached) / std::log(options.tolerance) : 1;
  if (solver_.is_nonlinear)
    done = static_cast<double>(window_.first - 1) / static_cast<double>(tree_.steps());
  solver_.announce({std::clamp(done, 0.0, 1.0), estimates.size(), reached});
  return reached;
}

double WaveformRelaxation::first_time_not_finite() const { return data_.first_time_not_finite(); }

Tangents WaveformRelaxation::linearise(const Scales& scales) {
  return data_.linearise(*job_, window_, scales);
}

Findings WaveformRelaxation::inspect(double magnitude) {
  return data_.inspect(*job_, window_, magnitude);
}

std::unique_ptr<Integrator> make_waveform_relaxation(const SolverContext& solver,
                                                     const Domain& domain) {
  return std::make_unique<WaveformRelaxation>(solver, domain, plan_for_waveforms(solver, domain));
}

}  // namespace fracheat::detail
