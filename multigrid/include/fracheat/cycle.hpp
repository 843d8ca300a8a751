#pragma once

/// @file
/// Multigrid cycles, and when to stop them.

namespace fracheat {

/// A multigrid cycle, with its numbers of red-black sweeps before and after the coarse grid.
struct Cycle {
  /// The order in which a cycle visits the levels.
  enum class Shape { V, W, F };

  /// The shape of this cycle.
  Shape shape = Shape::V;
  /// The number of sweeps before the coarse-grid correction.
  int pre = 1;
  /// The number of sweeps after it.
  int post = 1;
};

/// The measure that Options::tolerance bounds.
enum class Stop {
  error,     ///< The estimated algebraic error, relative to the largest magnitude of u.
  residual,  ///< The paper's rule: the largest residual, relative to that of the first guess.
};

}  // namespace fracheat
