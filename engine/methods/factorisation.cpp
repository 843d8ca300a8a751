#include "engine/methods/factorisation.hpp"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include <fracheat/errors.hpp>

#include "support/memory.hpp"

namespace fracheat::detail {
namespace {

using Matrix = Eigen::SparseMatrix<double>;
using Vector = Eigen::VectorXd;

/// Eigen counts the entries of a factor in an int, and does not check.
void require_room(double entries, double bytes_per_entry) {
  constexpr double most = std::numeric_limits<int>::max();
  require_memory(bytes_per_entry * entries);
  if (entries > most) throw TooLarge(bytes_per_entry * entries, bytes_per_entry * most);
}

/// Takes the place of SparseLU's own, which frees an array twice when memory runs out.
template <class Array>
Eigen::Index grow(Array& array, Eigen::Index& length, bool keeps_length, Eigen::Index& expansions) {
  if (expansions > 0) {
    if (!keeps_length) length += length / 2 + 1;
    require_room(static_cast<double>(length), sizeof(typename Array::Scalar));
    ++expansions;
  }
  array.conservativeResize(length);
  return 0;
}

}  // namespace
}  // namespace fracheat::detail

// This Eigen has a namespace of its own, so the host's is not affected.
namespace Eigen::internal {

template <>
template <>
Index SparseLUImpl<double, int>::expand(VectorXd& vec, Index& length, Index /*nbElts*/,
                                        Index keep_prev, Index& num_expansions) {
  return fracheat::detail::grow(vec, length, keep_prev != 0, num_expansions);
}

template <>
template <>
Index SparseLUImpl<double, int>::expand(VectorXi& vec, Index& length, Index /*nbElts*/,
                                        Index keep_prev, Index& num_expansions) {
  return fracheat::detail::grow(vec, length, keep_prev != 0, num_expansions);
}

}  // namespace Eigen::internal

namespace fracheat::detail {
namespace {

constexpr int none = -1;

/// The parent of each column, by Liu's algorithm.
std::vector<int> elimination_tree(const Matrix& matrix) {
  std::vector<int> parents(matrix.cols(), none);
  std::vector<int> shortcuts = parents;
  for (int k = 0; k < matrix.cols(); ++k) {
    for (Matrix::InnerIterator entry(matrix, k); entry; ++entry) {
      for (int i = entry.index(); i != none && i < k; i = std::exchange(shortcuts[i], k)) {
        if (shortcuts[i] == none) parents[i] = k;
      }
    }
  }
  return parents;
}

/// The nodes of a forest in which parents have the higher numbers, each after all below it.
std::vector<int> postorder(const std::vector<int>& parents) {
  const auto size = static_cast<int>(parents.size());
  std::vector<int> below(size + 1, 1);
  for (int i = 0; i < size; ++i) below[parents[i] == none ? size : parents[i]] += below[i];
  std::vector<int> ends(size + 1, size);
  std::vector<int> order(size);
  for (int i = size; i-- > 0;) {
    int& end = ends[parents[i] == none ? size : parents[i]];
    order[ends[i] = end - 1] = i;
    end -= below[i];
  }
  return order;
}

/// SparseLU loops for ever on a matrix with many empty columns.
bool has_empty_column(const Matrix& matrix) {
  const int* starts = matrix.outerIndexPtr();
  return std::adjacent_find(starts, starts + matrix.cols() + 1) != starts + matrix.cols() + 1;
}

bool is_symmetric(const Matrix& matrix) {
  for (int j = 0; j < matrix.cols(); ++j) {
    const double diagonal = std::abs(matrix.coeff(j, j));
    for (Matrix::InnerIterator entry(matrix, j); entry; ++entry) {
      const double difference = entry.value() - matrix.coeff(j, entry.index());
      if (std::abs(difference) > 1e-13 * (diagonal + std::abs(entry.value()))) return false;
    }
  }
  return true;
}

/// Without its zeros.
Matrix to_eigen(const Sparse& sparse) {
  const Sparse columns = sparse.transposed();
  const auto size = static_cast<Eigen::Index>(sparse.rows());
  Matrix matrix(size, size);
  matrix.reserve(static_cast<Eigen::Index>(sparse.entries()));
  for (Eigen::Index j = 0; j < size; ++j) {
    matrix.startVec(j);
    for (const auto [i, value] : columns.row(j)) {
      if (value != 0) matrix.insertBack(i, j) = value;
    }
  }
  matrix.finalize();
  return matrix;
}

/// Row i of the factor is the union of the paths up the elimination tree from its entries to i. In
/// postorder, each path is new up to where it meets the one before.
double count_fill(const Matrix& matrix) {
  const std::vector<int> parents = elimination_tree(matrix);
  std::vector<int> depths(parents.size());
  for (std::size_t i = parents.size(); i-- > 0;)
    depths[i] = parents[i] == none ? 0 : depths[parents[i]] + 1;

  std::vector<int> latest_in_row(parents.size(), none);
  std::vector<int> ancestors(parents.size());
  std::iota(ancestors.begin(), ancestors.end(), 0);
  const auto first_unfinished_above = [&](int i) {
    while (ancestors[i] != i) i = ancestors[i] = ancestors[ancestors[i]];
    return i;
  };
  double fill = 0;
  for (const int j : postorder(parents)) {
    for (Matrix::InnerIterator entry(matrix, j); entry; ++entry) {
      if (entry.index() <= j) continue;
      const int latest = std::exchange(latest_in_row[entry.index()], j);
      fill += depths[j] - depths[latest == none ? entry.index() : first_unfinished_above(latest)];
    }
    if (parents[j] != none) ancestors[j] = parents[j];
  }
  return fill;
}

}  // namespace

double count_fill(const Sparse& matrix) { return count_fill(to_eigen(matrix)); }

struct Factorisation::Cholesky {
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::SimplicialLDLT<Matrix, Eigen::Upper, Eigen::NaturalOrdering<int>> factors;

  /// It reads the lower triangle alone.
  explicit Cholesky(const Matrix& matrix) {
    Matrix symmetric = matrix.selfadjointView<Eigen::Lower>();
    Eigen::AMDOrdering<int>()(symmetric, order);
    order = order.inverse().eval();
    symmetric = matrix.selfadjointView<Eigen::Lower>().twistedBy(order);
    require_room(count_fill(symmetric), sizeof(double) + sizeof(int));
    factors.compute(symmetric);
  }
};

struct Factorisation::Lu : Eigen::SparseLU<Matrix> {};

Factorisation::Factorisation(const Sparse& matrix) {
  const Matrix copy = to_eigen(matrix);
  if (has_empty_column(copy)) return;
  if (is_symmetric(copy)) cholesky_ = std::make_unique<Cholesky>(copy);
  if (cholesky_ && cholesky_->factors.info() == Eigen::Success) measure_error(matrix);
  if (!is_singular()) return;
  cholesky_.reset();
  lu_ = std::make_unique<Lu>();
  lu_->compute(copy);
  if (lu_->info() == Eigen::Success) measure_error(matrix);
}

Factorisation::~Factorisation() = default;

void Factorisation::measure_error(const Sparse& matrix) {
  std::vector<double> known(matrix.rows());
  for (std::size_t i = 0; i < known.size(); ++i) known[i] = 2 + std::sin(static_cast<double>(i));
  std::vector<double> found = matrix * known;
  solve(found);
  error_ = 0;
  for (std::size_t i = 0; i < known.size(); ++i)
    error_ = std::isfinite(found[i]) ? std::max(error_, std::abs(found[i] - known[i]) / 3) : 1;
}

bool Factorisation::is_indefinite() const {
  return cholesky_ && cholesky_->factors.vectorD().minCoeff() < 0;
}

void Factorisation::solve(std::span<double> x) const {
  Vector right = Eigen::Map<const Vector>(x.data(), std::ssize(x));
  if (cholesky_) right = cholesky_->order * right;
  Vector solution = lu_ ? Vector(lu_->solve(right)) : Vector(cholesky_->factors.solve(right));
  if (cholesky_) solution = cholesky_->order.transpose() * solution;
  std::copy_n(solution.data(), x.size(), x.begin());
}

}  // namespace fracheat::detail
