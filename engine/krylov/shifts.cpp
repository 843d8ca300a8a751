#include "engine/krylov/shifts.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "hmatrix/sweep/mode_lines.hpp"

namespace fracheat::detail {

Shifts::Shifts(const SolverContext& solver, const SpatialOperator& rows)
    : caputo_(&solver.caputo), fastest_(caputo_->diagonal_range().second) {
  const Phase phase = solver.phase("weights and bases");
  rates_ =
      tabulate(caputo_->steps(), phase, [&](std::size_t m) { return caputo_->rate_at(m + 1); });
  const double largest = solver.ranks.largest(2 * rows.diagonal_range(phase).largest);
  highest_ = std::min(largest, fastest_);
  const auto by_row_sums = [&](Range some) {
    double growth = 0;
    for (std::size_t i = some.first; i < some.end; ++i)
      growth = std::max(growth, -rows.row_sums[i] / rows.masses[i]);
    return growth;
  };
  most_growth_ = reduce(rows.size(), phase, 0.0, by_row_sums, larger);
  // The longest step is solvable, which bounds it too.
  most_growth_ = std::min(solver.ranks.largest(most_growth_), solver.least_shift);
  offset_ = solver.can_grow ? most_growth_ : 0;
}

void Shifts::set_least_eigenvalue(double estimate, double bound, const HMatrix<double>& matrix,
                                  Queue queue) {
  damping_ = std::max(estimate, 0.0);
  growth_ = std::max(-bound, 0.0);
  magnified_.clear();
  if (growth_ == 0) return;
  // On long steps the scheme grows far faster than the equation, so this follows the mode itself.
  std::vector<double> forcing(matrix.leaves.size() * leaf_size);
  std::vector<double> mode(forcing.size());
  find_initial_forcing(matrix, forcing, queue);
  ModeLines{&matrix, std::array{bound}, std::array{1.0}, forcing, std::array{mode.data()}}.run(
      {0, 1}, queue);
  for (std::size_t m = 0; m < matrix.steps; ++m) {
    const double factor =
        std::max(std::abs(mode[matrix.steps - 1] / (m > 0 ? mode[m - 1] : 1)), 1.0);
    magnified_.push_back(factor * (1 + std::log(factor)));
  }
}

std::vector<double> Shifts::of_sweep(int sweep) const {
  constexpr double largest_ratio = 8;
  const double slowest = std::max(rates_.back(), std::min(damping_, fastest_));
  const double low = slowest / 2;
  // The first steps may be far faster than any mode. They are the last to converge.
  const double high = 8 * std::max(slowest, highest_);
  const int count = static_cast<int>(std::ceil(std::log(high / low) / std::log(largest_ratio)));
  const double offset = std::fmod(0.5 + 0.618 * sweep, 1.0);
  std::vector<double> shifts(count, std::max(offset_, 1.5 * growth_));
  for (int k = 0; k < count; ++k) shifts[k] += low * std::pow(high / low, (k + offset) / count);
  return shifts;
}

std::size_t Shifts::worst_step(std::span<const double> residuals, double shift) const {
  std::size_t worst = 0;
  double largest = 0;
  for (std::size_t m = 0; m < residuals.size(); ++m) {
    const double error = residuals[m] * growth(m) / (shift + damping_ + rates_[m]);
    if (error <= largest) continue;
    worst = m;
    largest = error;
    if (!std::isfinite(error)) break;
  }
  return worst;
}

}  // namespace fracheat::detail
