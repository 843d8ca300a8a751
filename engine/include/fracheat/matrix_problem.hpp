#pragma once

/// @file
/// A problem that is given by the host's own matrices.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

#include <fracheat/functions.hpp>
#include <fracheat/problem.hpp>
#include <fracheat/time.hpp>

namespace fracheat {

/// A sparse matrix in the host's own arrays, in compressed rows with indices from 0. The entries of
/// a row may be in any order, and repeated entries are added.
///
/// Across ranks, each rank gives only its own rows, and may have none. They are consecutive rows
/// starting at #first_row, and each row of the matrix must belong to exactly one rank. The indices
/// number the columns of the whole matrix, as they do for hypre and PETSc.
struct CsrMatrix {
  /// The number of rows that this rank gives.
  std::size_t rows = 0;
  /// The number of columns of the whole matrix.
  std::size_t columns = 0;
  /// Where each row begins: row i has the entries from `starts[i]` up to `starts[i + 1]`.
  std::span<const int> starts{};
  /// The column of each entry.
  std::span<const int> indices{};
  /// The value of each entry.
  std::span<const double> values{};
  /// The index in the whole matrix of this rank's first row.
  std::size_t first_row = 0;
  /// Replaces #starts, for a host with 64-bit indices.
  std::span<const std::int64_t> starts64{};
  /// Replaces #indices, for a host with 64-bit indices.
  std::span<const std::int64_t> indices64{};
};

/// The system `mass D^order u + stiffness u = source`, with the host's matrices. The constructor of
/// Solver copies the matrices.
///
/// In `initial` and `source`, a list has a value for each unknown, and a callable receives the
/// index of the unknown in Point::x. Across ranks, a list may hold just the rank's own unknowns, as
/// the solution does.
struct MatrixProblem {
  /// A linear solver. It must set `u`, which holds a guess, to the solution of
  /// `(weight mass + stiffness) u = right`. Across ranks, it is called on all of them together,
  /// each with its own rows of both vectors.
  using Solve =
      std::function<void(double weight, std::span<const double> right, std::span<double> u)>;

  /// The time derivative. It must be set.
  Order order{};
  /// The stiffness matrix. If #solve is set, only its `rows`, `columns` and `first_row` are read,
  /// except by Method::krylov.
  CsrMatrix stiffness{};
  /// The mass matrix, or the identity if unset. Its entries are used even if #solve is set.
  CsrMatrix mass{};
  /// The time range, and its steps or accuracy.
  Time time{};
  /// The value of u at the initial time.
  SpaceFunction initial = 0.0;
  /// The load vector. It is not multiplied by the mass matrix.
  SpaceTimeFunction source = 0.0;
  /// The host's own linear solver, which is called on the thread that called Solver::solve. It is
  /// called once for each step, for each iteration on a nonlinear source, or for each basis vector
  /// of Method::krylov. If it is unset, fracheat uses multigrid, or sparse factors for matrices
  /// that are small or that multigrid does not suit.
  Solve solve{};
  /// A reaction rate that depends on u, as in a Problem. It is evaluated at each unknown,
  /// multiplied by the mass matrix, and added to the source.
  NonlinearSource nonlinear_source{};
};

}  // namespace fracheat
