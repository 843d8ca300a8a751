#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

#include <fracheat/functions.hpp>
#include <fracheat/problem.hpp>
#include <fracheat/time.hpp>

namespace fracheat {

/// A sparse matrix in the host's own arrays, in compressed rows with indices from 0. Row i has the
/// entries from starts[i] up to starts[i + 1], in any order; repeated ones add up.
///
/// Across ranks, each gives only its own `rows`, which may be none. They follow each other from
/// `first_row`, and the ranks' rows must cover the matrix once. `columns` is the size of the whole
/// matrix, and the indices number its columns, as they do for hypre and PETSc.
struct CsrMatrix {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::span<const int> starts{};
  std::span<const int> indices{};
  std::span<const double> values{};
  /// The number in the whole matrix of the first of these rows.
  std::size_t first_row = 0;
  /// In place of `starts`, for a host that counts with 64 bits.
  std::span<const std::int64_t> starts64{};
  /// In place of `indices`, likewise.
  std::span<const std::int64_t> indices64{};
};

/// mass D^order u + stiffness u = source, with the host's matrices, which Solver's constructor
/// copies. In `initial` and `source`, lists have one value for each unknown, and a callable finds
/// the unknown's index in Point::x. The source is the load vector: no mass matrix is applied to it.
///
/// Across ranks, a list may hold the rank's own unknowns alone, and so does the solution.
struct MatrixProblem {
  /// Sets u, which holds a guess, to the solution of (weight mass + stiffness) u = right. Across
  /// ranks, all are called together, each with its own rows of both vectors.
  using Solve =
      std::function<void(double weight, std::span<const double> right, std::span<double> u)>;

  Order order{};
  /// With `solve`, only `rows`, `columns` and `first_row` are read, except by Method::krylov.
  CsrMatrix stiffness{};
  /// Unset: the identity. It is needed with `solve` too.
  CsrMatrix mass{};
  Time time{};
  SpaceFunction initial = 0.0;
  SpaceTimeFunction source = 0.0;
  /// The host's own linear solver, called on the thread that called Solver::solve: once a step, for
  /// each iteration on a nonlinear source, or for each vector of Method::krylov. Unset: multigrid,
  /// or sparse factors for matrices that are small or that multigrid does not suit.
  Solve solve{};
  /// Adds mass * g to the source, where g_i is this function of u_i. So it is a rate, as in a
  /// Problem.
  NonlinearSource nonlinear_source{};
};

}  // namespace fracheat
