#include "multigrid/coarsening/algebraic.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "multigrid/coarsening/colours.hpp"
#include "operators/space/stencil.hpp"
#include "tests/common/elements.hpp"

namespace fracheat::detail {
namespace {

SpatialOperator sealed(Grid grid, SpaceFunction diffusivity = 1.0) {
  return Stencil({.grid = std::move(grid),
                  .diffusivity = std::move(diffusivity),
                  .boundary = Boundary::all(Condition::neumann(0))},
                 serially)
      .spatial_operator();
}

TEST(AlgebraicCoarsening, TakesEveryOtherPointOfALineAndInterpolatesLinearly) {
  for (const Density density : {Density::full, Density::lean}) {
    Numbering points(21);
    const auto step =
        coarsen_algebraically(sealed(Grid::uniform({0, 1}, 20)), points, density, serially);
    const std::vector<int>& classes = step.classes;
    std::vector<double> coarse;
    for (int i = 0; i <= 20; ++i) {
      if (classes[i] == 1) coarse.push_back(i);
    }
    const std::vector fine = step.interpolation * coarse;
    for (int i = 1; i < 20; ++i) {
      EXPECT_NE(classes[i], classes[i - 1]);
      EXPECT_NEAR(fine[i], i, 1e-13);
    }
  }
}

TEST(AlgebraicCoarsening, InterpolatesConstantsAcrossJumpsWithPositiveWeights) {
  const SpatialOperator spatial = sealed(Grid::uniform({0, 1}, {0, 9}, 24), [](Point p) {
    return std::sin(20 * p.x) * std::sin(p.y) > 0.2 ? 1e6 : 1;
  });
  for (const Density density : {Density::full, Density::lean}) {
    Numbering points(spatial.size());
    const Sparse p = coarsen_algebraically(spatial, points, density, serially).interpolation;
    EXPECT_LT(p.columns(), 0.6 * static_cast<double>(p.rows()));
    for (const double one : p* std::vector(p.columns(), 1.0)) EXPECT_NEAR(one, 1, 1e-13);
    EXPECT_GT(std::ranges::min(p.all_entries(), {}, &Sparse::Entry::value).value, 0);
  }
}

TEST(GreedyColouring, SeparatesPointsThatAreCoupledInOneDirectionOnly) {
  std::mt19937 random(19);
  constexpr std::size_t size = 300;
  Sparse couplings(size);
  std::vector<int> classes;
  for (std::size_t i = 0; i < size; ++i) {
    for (int k = 0; k < 4; ++k) couplings.add((i + 1 + random() % (size - 1)) % size, 1);
    couplings.end_row();
    classes.push_back(static_cast<int>(random() % 2));
  }
  Numbering points(size);
  const std::vector colours = colour_points({.couplings = couplings}, points, classes);
  for (std::size_t i = 0; i < size; ++i) {
    for (const Sparse::Entry& entry : couplings.row(i)) {
      EXPECT_NE(colours[i], colours[entry.column]);
      EXPECT_TRUE(classes[i] >= classes[entry.column] || colours[i] < colours[entry.column]);
    }
  }
}

}  // namespace
}  // namespace fracheat::detail
