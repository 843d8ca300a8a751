#include <fracheat/convergence_factor.hpp>

#include <gtest/gtest.h>

#include <numbers>

#include <fracheat/errors.hpp>
#include <fracheat/mode_analysis.hpp>

namespace fracheat {
namespace {

constexpr Interval side{0, std::numbers::pi};
constexpr Cycle one_sweep{Cycle::Shape::W, 1, 0};

void expect_as_predicted(const Problem& problem, const Cycle& cycle = one_sweep) {
  const double predicted = analyze(problem, {.pre = cycle.pre, .post = cycle.post}).two_grid_factor;
  EXPECT_NEAR(measure_convergence_factor(problem, cycle), predicted, 0.003);
}

Problem on(Grid grid, double order, std::size_t steps) {
  return {.order = order, .grid = std::move(grid), .time = {.end = 1, .steps = steps}};
}

TEST(ConvergenceFactor, IsAsPredictedIn1D) {
  for (const double order : {0.2, 0.4, 0.6, 0.8}) {
    SCOPED_TRACE(order);
    expect_as_predicted(on(Grid::uniform(side, 64), order, 64));
  }
}

TEST(ConvergenceFactor, IsAsPredictedIn2D) {
  const Problem problem = on(Grid::uniform(side, side, 32), 0.4, 16);
  expect_as_predicted(problem);
  expect_as_predicted(problem, {Cycle::Shape::W, 1, 1});
}

TEST(ConvergenceFactor, IsAsPredictedOnCellsThatAreNotSquare) {
  expect_as_predicted(on(Grid::uniform({0, 1}, {0, 1.25}, 16), 0.6, 16));
  expect_as_predicted(on(Grid::uniform({0, 1}, {0, 2}, 16), 0.6, 16));
}

TEST(ConvergenceFactor, DoesNotDependOnTheData) {
  Problem problem = on(Grid::uniform(side, 16), 0.4, 16);
  const double without_data = measure_convergence_factor(problem, one_sweep);
  problem.initial = 3.0;
  problem.source = [](Point p, double t) { return p.x * t; };
  problem.boundary.x_max = Condition::dirichlet(2.0);
  EXPECT_EQ(measure_convergence_factor(problem, one_sweep), without_data);
}

TEST(ConvergenceFactor, VanishesWhereOneCycleSolves) {
  EXPECT_LT(measure_convergence_factor(on(Grid::uniform(side, 2), 0.4, 8), one_sweep), 1e-6);
}

TEST(ConvergenceFactor, CanBeCancelled) {
  const Options options{.progress = [](const Progress& progress) { return progress.count < 3; }};
  const Problem problem = on(Grid::uniform(side, 16), 0.4, 16);
  EXPECT_THROW((void)measure_convergence_factor(problem, one_sweep, options), Cancelled);
}

}  // namespace
}  // namespace fracheat
