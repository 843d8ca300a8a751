#include "operators/space/transfer.hpp"

#include <gtest/gtest.h>

#include <set>

#include "tests/common/lattices.hpp"

namespace fracheat::detail {
namespace {

using test::at_points;
using test::random_grid;

TEST(Transfer, IsFullWeightingAndGivesTheStencilOfTheDoubledCells) {
  const Stencil fine({.grid = Grid::uniform({0, 1}, {0, 1}, 4)}, serially);
  const Coarsening step = coarsen(fine, {false, true, true});
  const Sparse weighting = step.restriction();
  ASSERT_EQ(weighting.entries(), 9U);
  const std::array<double, 9> expected{1, 2, 1, 2, 4, 2, 1, 2, 1};
  for (const auto [j, weight] : weighting.row(0)) EXPECT_DOUBLE_EQ(weight, expected[j] / 16);
  EXPECT_DOUBLE_EQ(step.coarse.spatial_operator().diagonal_range().largest, 16);
  EXPECT_EQ(Colouring(step.lines).of(fine.own()), (Buffer<int>{1, 0, 1, 0, 1, 0, 1, 0, 1}));
}

TEST(Transfer, InterpolatesMultilinearFunctionsAndRestrictsConstantsOnRandomGrids) {
  std::mt19937 random(13);
  const auto multilinear = [](auto x) { return (1 + x[0]) * (2 - x[1]) * (3 + x[2]); };
  for (int trial = 0; trial < 18; ++trial) {
    const std::size_t dimension = 1 + trial % 3;
    const Stencil fine(
        {.grid = random_grid(random, dimension), .boundary = Boundary::all(Condition::neumann(0))},
        serially);
    const Coarsening step = coarsen(fine, {dimension > 2, dimension > 1 && trial % 2 == 0, true});
    const auto interpolated =
        step.interpolation(fine.own()) * at_points(step.coarse.lattice, multilinear);
    const auto expected = at_points(fine.lattice, multilinear);
    for (std::size_t i = 0; i < expected.size(); ++i)
      EXPECT_NEAR(interpolated[i], expected[i], 1e-12);
    const auto means = step.restriction() * std::vector(expected.size(), 1.0);
    for (const double mean : means) EXPECT_NEAR(mean, 1, 1e-14);
  }
}

TEST(Transfer, GivesNoTwoNeighboursOneColourAndLeavesNoColourUnused) {
  std::mt19937 random(17);
  for (int trial = 0; trial < 60; ++trial) {
    const std::size_t dimension = 1 + trial % 3;
    const std::array faces{Condition::periodic(), Condition::neumann(0), Condition{}};
    const Stencil fine(
        {.grid = random_grid(random, dimension), .boundary = Boundary::all(faces[trial / 3 % 3])},
        serially);
    const Colouring colour(
        coarsen(fine, {dimension > 2, dimension > 1 && trial % 2 == 0, true}).lines);
    const Index shape = fine.lattice.shape();
    const SpatialOperator spatial = fine.spatial_operator();
    std::set<int> used;
    for_each_index(shape, [&](const Index& at) {
      used.insert(colour(at));
      for (const Sparse::Entry& coupling : spatial.couplings.row(flatten(at, shape)))
        EXPECT_NE(colour(at), colour(unflatten(coupling.column, shape)));
    });
    EXPECT_EQ(used.size(), colour.count());
  }
}

}  // namespace
}  // namespace fracheat::detail
