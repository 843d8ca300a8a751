#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "io/fit/differences.hpp"

// The algebra of least squares, by Eigen.

namespace fracheat::cli::fitting {

/// Indices into the list of parameters.
using Indices = std::vector<std::size_t>;

/// The least-squares problem of the Jacobian, for some of the parameters.
struct LinearFit {
  /// A largest set of parameters whose columns are linearly independent.
  Indices independent{};
  /// For each other parameter, its index and those of the columns that its own depends on.
  std::vector<Indices> combinations{};
  /// The Gauss-Newton step of every parameter, and the norm of what it takes off the residuals.
  Vector step{};
  double gain = 0;
  /// The standard errors of the independent parameters if the residuals have variance 1, and 0 for
  /// the other parameters.
  Vector deviations{};
  std::vector<Vector> correlations{};
};

/// The columns of `free` may not be 0.
[[nodiscard]] LinearFit fit_linear(const Jacobian& jacobian, const Vector& residuals,
                                   const Indices& free);

/// The Levenberg-Marquardt method, one step at a time, in a spherical trust region.
class LevenbergMarquardt {
 public:
  /// Sets the residuals after a displacement, or returns false to give the step up.
  using Trial = std::function<bool(const Vector& displacement, Vector& residuals)>;

  LevenbergMarquardt(const Vector& residuals, std::size_t unknowns, double radius);
  LevenbergMarquardt(const LevenbergMarquardt&) = delete;
  LevenbergMarquardt& operator=(const LevenbergMarquardt&) = delete;
  ~LevenbergMarquardt();

  /// Shrinks the region until a trial lowers the residuals, and returns whether the last one did.
  /// The next step starts from there. An unknown whose column is 0 does not move.
  bool step(const std::vector<Vector>& columns, const Trial& trial);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace fracheat::cli::fitting
