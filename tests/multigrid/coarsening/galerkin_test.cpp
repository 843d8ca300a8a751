#include "multigrid/coarsening/galerkin.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "multigrid/coarsening/algebraic.hpp"
#include "tests/common/elements.hpp"

namespace fracheat::detail {
namespace {

using Dense = std::vector<std::vector<double>>;

Dense triple_product(const test::Entries& matrix, const Sparse& p) {
  Dense result(p.columns(), std::vector<double>(p.columns()));
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (const auto& [j, value] : matrix[i]) {
      for (const auto [k, left] : p.row(i)) {
        for (const auto [l, right] : p.row(j)) result[k][l] += left * value * right;
      }
    }
  }
  return result;
}

TEST(Galerkin, IsTheTripleProductWithALumpedMassEvenWithoutSymmetry) {
  for (const int dimension : {2, 3}) {
    const test::System system = test::linear_elements(dimension, 14 / (dimension - 1), 8);
    const SpatialOperator fine = system.spatial_operator(false);
    Numbering points(fine.size());
    AlgebraicCoarsening step = coarsen_algebraically(fine, points, Density::full, serially);
    const Sparse& p = step.interpolation;
    step.adjoint = p;
    step.summation = p.transposed();
    const SpatialOperator coarse = galerkin(fine, points, step, 0, serially);
    Dense stiffness = triple_product(system.stiffness, p);
    const Dense mass = triple_product(system.mass, p);
    EXPECT_FALSE(coarse.is_symmetric || coarse.has_consistent_mass());
    for (std::size_t i = 0; i < coarse.size(); ++i) {
      EXPECT_NEAR(coarse.masses[i], std::reduce(mass[i].begin(), mass[i].end()), 1e-15);
      stiffness[i][i] -= coarse.diagonal[i];
      for (const auto [j, value] : coarse.couplings.row(i)) stiffness[i][j] += value;
      for (const double left_over : stiffness[i]) EXPECT_NEAR(left_over, 0, 1e-13);
    }
  }
}

TEST(Galerkin, KeepsTheRowSumsWhenItDropsWeakCouplings) {
  const SpatialOperator fine = test::linear_elements(3, 8).spatial_operator();
  Numbering points(fine.size());
  AlgebraicCoarsening step = coarsen_algebraically(fine, points, Density::lean, serially);
  const SpatialOperator whole = galerkin(fine, points, step, 0, serially);
  const SpatialOperator lean = galerkin(fine, points, step, 0.05, serially);
  EXPECT_LT(lean.couplings.entries(), whole.couplings.entries());
  EXPECT_EQ(lean.row_sums, whole.row_sums);
  EXPECT_EQ(lean.masses, whole.masses);
}

}  // namespace
}  // namespace fracheat::detail
