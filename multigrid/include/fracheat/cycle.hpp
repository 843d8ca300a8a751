#pragma once

namespace fracheat {

/// A multigrid cycle, with its numbers of red-black sweeps before and after the coarse grid.
struct Cycle {
  enum class Shape { V, W, F };

  Shape shape = Shape::V;
  int pre = 1;
  int post = 1;
};

/// What the tolerance bounds.
enum class Stop {
  error,     ///< The estimated algebraic error over the largest magnitude of u.
  residual,  ///< The paper's rule: the largest residual over that of the first guess.
};

}  // namespace fracheat
