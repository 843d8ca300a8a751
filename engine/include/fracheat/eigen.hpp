#pragma once

/// @file
/// Eigen's vectors and matrices as input and output. Link `Eigen3::Eigen` to use this header.

#include <Eigen/SparseCore>

#include <cstddef>
#include <span>
#include <string>
#include <type_traits>
#include <utility>

#include <fracheat/errors.hpp>
#include <fracheat/matrix_problem.hpp>
#include <fracheat/solution.hpp>

namespace fracheat {

/// Passes an Eigen vector, map, block or matrix as input data, without a copy. Throws InvalidInput
/// unless its values are contiguous, row after row.
template <class Derived>
[[nodiscard]] std::span<const double> as_input(const Eigen::DenseBase<Derived>& values) {
  static_assert(std::is_same_v<typename Derived::Scalar, double>, "fracheat needs doubles");
  static_assert((Derived::Flags & Eigen::DirectAccessBit) != 0,
                "fracheat needs values in memory: assign the expression to a vector first");
  const Derived& x = values.derived();
  if ((x.cols() > 1 && x.colStride() != 1) || (x.rows() > 1 && x.rowStride() != x.cols())) {
    throw InvalidInput(
        "the layout of Eigen's " + std::to_string(x.rows()) + " x " + std::to_string(x.cols()) +
            " values",
        "of strides " + std::to_string(x.rowStride()) + " and " + std::to_string(x.colStride()),
        "row after row without gaps, like the transpose() of a MatrixXd");
  }
  return {x.data(), static_cast<std::size_t>(x.size())};
}
/// Deleted, because a temporary vector would be gone before the solve.
template <class Derived>
void as_input(const Eigen::PlainObjectBase<Derived>&&) = delete;

/// Passes an Eigen object as the destination of Solver::solve_into, which writes in the order
/// (time, node). The layout must be as for as_input().
template <class Values>
requires(std::remove_cvref_t<Values>::RowsAtCompileTime != 0)
    [[nodiscard]] std::span<double> as_output(Values&& values) {
  static_assert(std::is_same_v<decltype(values.data()), double*>,
                "fracheat needs doubles in memory that it may write to");
  return {values.data(), as_input(std::forward<Values>(values)).size()};
}

/// A read-only Eigen matrix with a row for each time and a column for each node.
using SolutionMap =
    Eigen::Map<const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;

/// The solution as an Eigen matrix, without a copy. It is valid as long as the solution or a copy
/// of the solution exists.
[[nodiscard]] inline SolutionMap as_map(const Solution& u) {
  return {u.values().data(), std::ssize(u.times()), std::ssize(u.slice(0))};
}
/// Deleted, because the map would outlive a temporary solution.
void as_map(const Solution&&) = delete;

/// A copy of any Eigen sparse matrix or expression in compressed rows, for a MatrixProblem.
class EigenCsr {
 public:
  /// Copies the matrix.
  template <class Derived>
  explicit EigenCsr(const Eigen::SparseMatrixBase<Derived>& matrix) : matrix_(matrix.derived()) {
    matrix_.makeCompressed();
  }

  /// The matrix for a MatrixProblem. It refers to this object, which must exist until the Solver
  /// has been constructed. Across ranks, the matrix holds this rank's own rows, starting at
  /// `first_row`, and all columns.
  [[nodiscard]] CsrMatrix view(std::size_t first_row = 0) const& {
    const auto rows = static_cast<std::size_t>(matrix_.rows());
    const auto entries = static_cast<std::size_t>(matrix_.nonZeros());
    return {.rows = rows,
            .columns = static_cast<std::size_t>(matrix_.cols()),
            .starts = {matrix_.outerIndexPtr(), rows + 1},
            .indices = {matrix_.innerIndexPtr(), entries},
            .values = {matrix_.valuePtr(), entries},
            .first_row = first_row};
  }
  /// Deleted, because the view would outlive a temporary.
  void view(std::size_t first_row = 0) const&& = delete;

 private:
  Eigen::SparseMatrix<double, Eigen::RowMajor, int> matrix_;
};

}  // namespace fracheat
