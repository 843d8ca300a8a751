#pragma once

#include <span>
#include <vector>

#include "engine/methods/integrator.hpp"

namespace fracheat::detail {

/// Chooses the shifts s of a sweep, and tells what c = (s + A)^-1 r says of the error that a
/// residual r leads to. Steps count from 0 here.
///
/// In a mode with the eigenvalue a, a residual at a step where D has the rate d leads to an error
/// of about r / (d + a). So c, times s / (s + d), shows it for the modes near s.
class Shifts {
 public:
  /// All ranks call it.
  Shifts(const SolverContext& solver, const SpatialOperator& rows);

  [[nodiscard]] double least() const { return offset_ + rates_.back() / 2; }
  /// A shift for which s + A is definite, as far as the row sums tell. 0 if they rule growth out.
  [[nodiscard]] double safe() const {
    return most_growth_ > 0 ? most_growth_ + rates_.back() / 2 : 0;
  }
  /// What is known of the least eigenvalue of A: roughly where it is, or 0; and an upper bound.
  void set_least_eigenvalue(double estimate, double bound, const HMatrix<double>& matrix,
                            Queue queue);

  /// The shifts of one sweep. They span those rates of D for which A has eigenvalues, and fall
  /// between the shifts of earlier sweeps.
  [[nodiscard]] std::vector<double> of_sweep(int sweep) const;
  /// The step whose residual matters most at a shift, given their norms.
  [[nodiscard]] std::size_t worst_step(std::span<const double> residuals, double shift) const;
  /// The error at a step over the size of its c.
  [[nodiscard]] double weight(double shift, std::size_t step) const {
    return (shift + damping_) / (shift + damping_ + rates_[step]);
  }
  /// How much an error at a step can grow by the end. Those of all e-foldings add up.
  [[nodiscard]] double growth(std::size_t step) const {
    return magnified_.empty() ? 1 : magnified_[step];
  }

 private:
  const Caputo* caputo_;
  Buffer<double> rates_;
  /// The largest rate that A has eigenvalues for, and the largest of all.
  double highest_;
  double fastest_;
  /// How far below 0 an eigenvalue can lie, and how far one is known to.
  double most_growth_ = 0;
  double growth_ = 0;
  /// For each step; empty without growth.
  std::vector<double> magnified_;
  /// A lower bound on all shifts.
  double offset_ = 0;
  double damping_ = 0;
};

}  // namespace fracheat::detail
