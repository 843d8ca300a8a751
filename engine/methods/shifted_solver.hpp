#pragma once

#include <memory>
#include <span>

#include "engine/methods/spatial_solver.hpp"

namespace fracheat::detail {

/// Solves (shift + A) x = right with a SpatialSolver, for arrays in the order of the points.
class ShiftedSolver final : WindowIteration {
 public:
  /// It refers to the domain.
  ShiftedSolver(const SolverContext& solver, const Domain& domain,
                MatrixProblem::Solve hosts_solve);

  [[nodiscard]] const std::shared_ptr<SpatialSolver>& spatial() const { return spatial_; }

  /// Returns the largest magnitude of the solution on all ranks, and sets x to the solution divided
  /// by it. The error is the tolerance divided by `margin`, relative to the larger of that
  /// magnitude and `magnitude`. Throws NotConverged or BlowUp.
  double solve(double shift, std::span<const double> right, std::span<double> x, double magnitude,
               double margin, TaskContext& context);
  /// The least eigenvalue of A, by inverse iteration with a shift that makes it definite.
  double find_least_eigenvalue(double shift, TaskContext& context);

 private:
  Norms improve(const Convergence& so_far) override;
  [[nodiscard]] double reach() const override { return equation_.amplitude; }
  [[nodiscard]] double first_time_not_finite() const override;

  SolverContext solver_;
  std::shared_ptr<SpatialSolver> spatial_;
  SliceEquation equation_;
  double size_ = 0;
  TaskContext* context_ = nullptr;
};

}  // namespace fracheat::detail
