#include "engine/methods/shifted_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/hash.hpp"

namespace fracheat::detail {

ShiftedSolver::ShiftedSolver(const SolverContext& solver, const Domain& domain,
                             MatrixProblem::Solve hosts_solve)
    : solver_(solver), spatial_(make_spatial_solver(solver, domain, std::move(hosts_solve))) {
  const Phase phase = solver.phase("first touch");
  equation_.right = solver.device.zeros<double>(spatial_->layout().size, phase);
  equation_.u = solver.device.zeros<double>(spatial_->layout().extent(), phase);
}

double ShiftedSolver::solve(double shift, std::span<const double> right, std::span<double> x,
                            double magnitude, double margin, TaskContext& context) {
  const Phase phase(context, "shifted solve");
  const Buffer<int>& indices = spatial_->layout().indices;
  const auto scatter = [&](Range some) {
    double largest = 0;
    for (std::size_t i = some.first; i < some.end; ++i)
      largest = std::max(largest, std::abs(equation_.right[indices[i]] = right[i]));
    return largest;
  };
  const double largest = solver_.ranks.largest(reduce(indices.size(), phase, 0.0, scatter, larger));
  phase.loop(equation_.u.size(), 4 * light_grain,
             [&](Range some) { std::fill_n(equation_.u.data() + some.first, some.size(), 0); });
  equation_.shift = shift;
  equation_.amplitude = largest / (shift + std::max(spatial_->least_eigenvalue(), 0.0));
  context_ = &context;
  if (spatial_->is_exact()) {
    improve(Convergence(0));
  } else {
    const std::size_t last = solver_.caputo.steps();
    WindowSolver(solver_.options, solver_.caputo, solver_.ranks, {}, magnitude)
        .solve(*this, {{last, last + 1}, margin});
  }
  const double scale = size_ > 0 ? 1 / size_ : 0;
  phase.loop(indices.size(), light_grain, [&](Range some) {
    for (std::size_t i = some.first; i < some.end; ++i) x[i] = scale * equation_.u[indices[i]];
  });
  return size_;
}

double ShiftedSolver::find_least_eigenvalue(double shift, TaskContext& context) {
  constexpr int iterations = 30;
  constexpr double accuracy = 1e-6;
  // This has a large part in any positive mode, and some in every other.
  Buffer<double> x = tabulate(spatial_->layout().indices.size(), serially,
                              [](std::size_t i) { return 1 - to_unit_interval(scramble(i)) / 2; });
  double size = 1;
  for (int k = 0; k < iterations; ++k)
    size = solve(shift, x, x, 0, solver_.options.tolerance / accuracy, context);
  return 1 / size - shift;
}

Norms ShiftedSolver::improve(const Convergence& so_far) {
  const Norms norms = spatial_->improve(equation_, so_far, *context_);
  size_ = norms.solution;
  return norms;
}

double ShiftedSolver::first_time_not_finite() const { return solver_.caputo.mesh().time(1); }

}  // namespace fracheat::detail
