#include "engine/methods/step_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fracheat/errors.hpp>

#include "support/text.hpp"

namespace fracheat::detail {
namespace {

/// How much errors of one size in every step can add up to, by the maximum principle.
double error_growth(const Caputo& caputo, std::size_t step, double shift, double least_eigenvalue) {
  const double damping = std::max(least_eigenvalue, 0.0);
  const double memory = caputo.moments(step, 1).mean;
  return std::min((shift + damping) / (memory + damping), static_cast<double>(caputo.steps()));
}

}  // namespace

StepSolver::StepSolver(const SolverContext& solver, const Domain& domain,
                       MatrixProblem::Solve hosts_solve)
    : solver_(solver),
      domain_(&domain),
      spatial_(make_spatial_solver(solver, domain, std::move(hosts_solve))),
      extrapolation_(domain, layout()),
      preparation_(solver.kernel_graph()),
      loading_(solver.host_graph()),
      linearisation_(solver.host_graph()),
      inspection_(solver.host_graph()) {
  if (const HostMatrices* matrices = domain.matrices();
      matrices != nullptr &&
      (matrices->rows.has_consistent_mass() || !matrices->has_positive_masses)) {
    mass_ = matrices;
    ghost_rates_.resize(matrices->points.ghosts().size());
    points_ = layout().points(solver.phase("packing"));
  }
  const auto slice = [&] { return solver.device.allocate<double>(layout().size); };
  from_history_ = slice();
  with_source_ = solver.is_nonlinear ? slice() : from_history_;
  right_ = mass_ != nullptr ? slice() : with_source_;
  if (solver.is_nonlinear) {
    jacobian_ = slice();
    before_ = slice();
  }
  build_graphs();
}

void StepSolver::build_graphs() {
  const std::size_t size = layout().size;
  if (size == 0) return;
  history_norms_.resize(divide_up(size, SliceHistory::block_size));
  const std::size_t width =
      divide_up(history_norms_.size(), divide_up(size, solver_.tiles(slice_tile_points).of(size)));
  for (std::size_t t = 0; t * width < history_norms_.size(); ++t) {
    preparation_.add(
        {"right side", 0, t}, {}, {},
        [this, blocks = nth_part(t, width, history_norms_.size())](TaskContext& context) {
          history_->right_side(step_, blocks, from_history_, {guess_slices_, history_norms_},
                               context.queue);
        });
  }
  if (!solver_.is_nonlinear && mass_ == nullptr) return;
  constexpr std::size_t calls_per_task = 1024;
  for (std::size_t t = 0; t * calls_per_task < size; ++t) {
    tiles_.push_back({nth_part(t, calls_per_task, size)});
    const auto add = [&](TaskGraph& graph, const char* name,
                         void (StepSolver::*work)(Tile&) const) {
      graph.add({name, 0, t}, {}, {},
                [this, t, work](TaskContext&) { isolate([&] { (this->*work)(tiles_[t]); }); });
    };
    if (mass_ != nullptr) add(loading_, "load", &StepSolver::load);
    if (!solver_.is_nonlinear) continue;
    add(linearisation_, "linearise", &StepSolver::linearise);
    add(inspection_, "inspect", &StepSolver::inspect);
  }
}

void StepSolver::begin(const Job& job) {
  job_ = &job;
  fallback_.reset();
  spatial_->clear(Phase(job.context, "start"));
}

void StepSolver::solve(std::size_t step, const SliceHistory& history, TaskContext& context) {
  const bool is_linear = !solver_.is_nonlinear;
  if (is_linear && spatial_->solve_in_place(step, history, context.queue)) return;
  history_ = &history;
  context_ = &context;
  step_ = step;
  guess_slices_ = extrapolation_.choose(step, history, solver_.ranks);
  context.steps = {step, step + 1};
  spatial_->enter_step(step);
  preparation_.run(context);
  if (is_linear) {
    find_largest_right();
  } else {
    std::ranges::copy(history.slice(step - 1), before_.begin());
  }
  if (is_linear && spatial_->is_exact()) {
    improve(Convergence(0));
    return spatial_->leave_step();
  }

  const bool can_fall_back = is_linear && domain_->matrices() != nullptr && spatial().can_fail();
  try {
    return iterate();
  } catch (const NotConverged&) {
    if (!can_fall_back) throw;
  } catch (const BlowUp&) {
    if (!can_fall_back) throw;
  }
  job_->report.notes.push_back(
      "multigrid did not converge at t = " + to_brief_text(present().time) +
      ", so the matrices were factorised from there on");
  fallback_ = make_direct_solver(solver_, *domain_->matrices(), layout());
  std::ranges::copy(history.slice(step - 1), history.slice(step).begin());
  iterate();
}

void StepSolver::iterate() {
  const double damping = spatial().least_eigenvalue();
  const double growth = error_growth(solver_.caputo, step_, present().diagonal, damping);
  job_->windows.solve(*this, {{step_, step_ + 1}, growth, job_->windows.latest_factor(), damping});
  spatial_->leave_step();
}

void StepSolver::describe() const {
  spatial().describe(*job_);
  job_->report.iterations = 1;
  if (history_ != nullptr)
    job_->report.tasks += preparation_.size() + loading_.size() + linearisation_.size();
}

Linearisation::Step StepSolver::present() const {
  return {solver_.caputo.mesh().data_time(step_), history_->diagonal(step_)};
}

double StepSolver::reach() const {
  return largest_right_ / (history_->diagonal(step_) + std::max(spatial().least_eigenvalue(), 0.0));
}

void StepSolver::find_largest_right() {
  if (mass_ != nullptr) {
    mass_->halo.exchange(
        [&](int point) { return with_source_[layout().indices[point]]; },
        [&](int ghost, double rate) { ghost_rates_[ghost - mass_->points.own()] = rate; });
    loading_.run(*context_);
  }
  double largest = largest_magnitude(history_norms_);
  for (const Tile& tile : tiles_) largest = std::max(largest, tile.largest_right);
  largest_right_ = solver_.ranks.largest(largest);
}

Norms StepSolver::improve(const Convergence& so_far) {
  const double amplitude =
      so_far.at_floor() ? so_far.last_correction() : std::max(job_->windows.magnitude(), reach());
  return spatial().improve({history_->diagonal(step_), right_, history_->slice(step_), amplitude,
                            jacobian_, so_far.dead_band()},
                           so_far, *context_);
}

Tangents StepSolver::linearise(const Scales& scales) {
  scales_ = scales;
  linearisation_.run(*context_);
  find_largest_right();
  Tangents all;
  for (const Tile& tile : tiles_) all.add(tile.tangents);
  return all;
}

Findings StepSolver::inspect(double magnitude) {
  scales_.magnitude = magnitude;
  inspection_.run(*context_);
  Findings all;
  for (const Tile& tile : tiles_) all.add(tile.findings);
  return all;
}

void StepSolver::load(Tile& tile) const {
  const std::span<double> right = right_.subspan(tile.indices.first, tile.indices.size());
  std::ranges::fill(right, 0);
  if (job_->forcing != nullptr) job_->forcing->sample({step_, step_ + 1}, tile.indices, right);
  const int* indices = layout().indices.data();
  const SpatialOperator& rows = mass_->rows;
  const auto rate = [&, own = rows.size()](std::size_t point) {
    return point < own ? with_source_[indices[point]] : ghost_rates_[point - own];
  };
  for (std::size_t i = 0; i < right.size(); ++i) {
    if (const int point = points_[tile.indices.first + i]; point >= 0)
      right[i] += rows.mass_times(point, rate) / rows.divisor(point);
  }
  tile.largest_right = largest_magnitude(right);
}

void StepSolver::linearise(Tile& tile) const {
  const auto u = history_->slice(step_);
  const Linearisation::Step step = present();
  Tile own{tile.indices};
  for (std::size_t i = own.indices.first; i < own.indices.end; ++i) {
    const auto [value, jacobian] =
        job_->nonlinear->at(i, step, u[i], before_[i], jacobian_[i], scales_, own.tangents);
    if (!scales_.keeps_tangent) before_[i] = u[i];
    with_source_[i] = from_history_[i] + value;
    jacobian_[i] = jacobian;
    own.largest_right = std::max(own.largest_right, std::abs(with_source_[i]));
  }
  tile = own;
}

void StepSolver::inspect(Tile& tile) const {
  const auto u = history_->slice(step_);
  const auto earlier = history_->slice(step_ - 1);
  const Linearisation::Step step = present();
  Findings findings;
  for (std::size_t i = tile.indices.first; i < tile.indices.end; ++i) {
    job_->nonlinear->inspect(i, step, u[i], {with_source_[i] - from_history_[i], jacobian_[i]},
                             earlier[i], scales_.magnitude, findings);
  }
  tile.findings = findings;
}

}  // namespace fracheat::detail
