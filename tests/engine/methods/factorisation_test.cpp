#include "engine/methods/factorisation.hpp"

#include <gmock/gmock.h>

#include <Eigen/SparseCholesky>
#include <random>

#include <fracheat/errors.hpp>

namespace fracheat::detail {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

/// Symmetric and definite, with so many random couplings.
Matrix random_matrix(std::mt19937& random, int size, int couplings) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < size; ++i) entries.emplace_back(i, i, 1);
  for (int k = 0; k < couplings; ++k) {
    const auto i = static_cast<int>(random() % size);
    const auto j = static_cast<int>(random() % size);
    entries.insert(entries.end(), {{i, i, 1}, {j, j, 1}, {i, j, -1}, {j, i, -1}});
  }
  Matrix matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Sparse rows_of(const Eigen::SparseMatrix<double, Eigen::RowMajor>& matrix) {
  Sparse result(matrix.cols());
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int k = matrix.outerIndexPtr()[i]; k < matrix.outerIndexPtr()[i + 1]; ++k)
      result.add(matrix.innerIndexPtr()[k], matrix.valuePtr()[k]);
    result.end_row();
  }
  return result;
}

TEST(Factorisation, CountsTheFillThatEigenFinds) {
  std::mt19937 random(12);
  for (int trial = 0; trial < 60; ++trial) {
    const int size = 1 + 3 * trial;
    const Matrix matrix = random_matrix(random, size, size * (trial % 5) / 2);
    const Eigen::SimplicialLDLT<Matrix, Eigen::Upper, Eigen::NaturalOrdering<int>> factors(matrix);
    EXPECT_EQ(count_fill(rows_of(matrix)), factors.matrixL().nestedExpression().nonZeros())
        << trial;
  }
}

TEST(Factorisation, CountsFillBeyondTheRangeOfAnInt) {
  constexpr int size = 100'000;
  std::vector<Eigen::Triplet<double>> arrow;
  for (int i = 0; i < size; ++i) arrow.insert(arrow.end(), {{i, i, 1}, {0, i, 1}, {i, 0, 1}});
  Matrix matrix(size, size);
  matrix.setFromTriplets(arrow.begin(), arrow.end());
  EXPECT_EQ(count_fill(rows_of(matrix)), size * (size - 1.0) / 2);
}

TEST(Factorisation, SolvesAnUnsymmetricMatrixWhoseFactorsOutgrowTheirFirstArrays) {
  std::mt19937 random(13);
  Matrix matrix = random_matrix(random, 2500, 6000);
  matrix += Matrix(matrix.triangularView<Eigen::Upper>());
  const Eigen::VectorXd known = Eigen::VectorXd::LinSpaced(matrix.rows(), -1, 1);
  Eigen::VectorXd x = matrix * known;
  Factorisation(rows_of(matrix)).solve({x.data(), static_cast<std::size_t>(x.size())});
  EXPECT_LT((x - known).norm(), 1e-11);
}

TEST(Factorisation, FindsANearlyEmptyMatrixSingular) {
  for (const int entries : {0, 1, 40}) {
    Matrix matrix(1000, 1000);
    for (int i = 0; i < entries; ++i) matrix.insert(i, i + 1) = 1;
    matrix.makeCompressed();
    EXPECT_TRUE(Factorisation(rows_of(matrix)).is_singular());
  }
}

}  // namespace
}  // namespace fracheat::detail
