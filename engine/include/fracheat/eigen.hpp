#pragma once

#include <Eigen/SparseCore>

#include <cstddef>
#include <span>
#include <string>
#include <type_traits>
#include <utility>

#include <fracheat/errors.hpp>
#include <fracheat/matrix_problem.hpp>
#include <fracheat/solution.hpp>

// Eigen's vectors and matrices as input and output. Link Eigen3::Eigen to use this header.

namespace fracheat {

/// The values of a vector, map, block or matrix, for data. They are not copied.
/// Throws InvalidInput unless they lie without gaps, row after row.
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
/// A temporary vector would be gone before the solve.
template <class Derived>
void as_input(const Eigen::PlainObjectBase<Derived>&&) = delete;

/// The same for Solver::solve_into, whose order is (time, node).
template <class Values>
requires(std::remove_cvref_t<Values>::RowsAtCompileTime != 0)
    [[nodiscard]] std::span<double> as_output(Values&& values) {
  static_assert(std::is_same_v<decltype(values.data()), double*>,
                "fracheat needs doubles in memory that it may write to");
  return {values.data(), as_input(std::forward<Values>(values)).size()};
}

using SolutionMap =
    Eigen::Map<const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;

/// The values as (time, node), valid as long as the solution or a copy of it lives.
[[nodiscard]] inline SolutionMap as_map(const Solution& u) {
  return {u.values().data(), std::ssize(u.times()), std::ssize(u.slice(0))};
}
void as_map(const Solution&&) = delete;

/// A copy in compressed rows of any sparse matrix or expression, for a MatrixProblem.
class EigenCsr {
 public:
  template <class Derived>
  explicit EigenCsr(const Eigen::SparseMatrixBase<Derived>& matrix) : matrix_(matrix.derived()) {
    matrix_.makeCompressed();
  }

  /// Refers to this object, which must live until the Solver has been made.
  /// Across ranks, the matrix has a rank's own rows, from `first_row`, and all columns.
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
  void view(std::size_t first_row = 0) const&& = delete;

 private:
  Eigen::SparseMatrix<double, Eigen::RowMajor, int> matrix_;
};

}  // namespace fracheat
