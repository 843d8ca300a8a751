#include <gtest/gtest.h>

#include <numbers>

#include <fracheat/fracheat.hpp>
#include <fracheat/mittag_leffler.hpp>

#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

/// Every method on every back end, with default settings.
void expect_reference(const Problem& problem, Options options = {}) {
  const auto reference = reference_solution(problem);
  for (const Method method : {Method::wrmg, Method::march}) {
    for (const Backend backend : {Backend::tbb, Backend::kokkos}) {
      options.method = method;
      options.backend = backend;
      EXPECT_LT(distance_from_reference(solve(problem, options), reference), 1e-8)
          << (method == Method::wrmg ? "wrmg" : "march");
    }
  }
}

TEST(Accuracy, MatchesADirectSolveFromOneStepAndTwoCellsUp) {
  for (const double order : {0.05, 0.3, 0.7, 0.99, 1.0}) {
    for (const auto& [cells, steps] : {std::pair<std::size_t, std::size_t>{2, 1},
                                       {3, 2},
                                       {2, 40},
                                       {17, 15},
                                       {18, 16},
                                       {33, 17},
                                       {50, 33},
                                       {97, 49},
                                       {200, 300}}) {
      SCOPED_TRACE(testing::Message() << order << ", " << cells << " cells, " << steps << " steps");
      expect_reference({.order = order,
                        .grid = Grid::uniform({0, 3}, cells),
                        .time = {.start = 2.5, .end = 4, .steps = steps},
                        .initial = rough});
    }
  }
}

TEST(Accuracy, MatchesADirectSolveInTwoAndThreeDimensions) {
  const Interval side{-1, 1};
  for (const Grid& grid :
       {Grid::uniform(side, side, 2), Grid::uniform(side, side, 32),
        Grid({Axis(side, 37), Axis(side, 17)}), Grid::uniform(side, side, side, 2),
        Grid({Axis(side, 11), Axis(side, 8), Axis(side, 9)})}) {
    for (const double order : {0.05, 0.6, 1.0}) {
      SCOPED_TRACE(testing::Message() << order << ", " << grid.size() << " nodes");
      expect_reference({.order = order,
                        .grid = grid,
                        .time = {.start = -7, .end = -6, .steps = 50},
                        .initial = rough});
    }
  }
}

TEST(Accuracy, MatchesADirectSolveOnRandomProblems) {
  std::mt19937 random(6);
  for (int trial = 0; trial < 150; ++trial) {
    SCOPED_TRACE(trial);
    const std::size_t dimension = 1 + trial % 3;
    const std::array<std::size_t, 3> most_cells{150, 24, 8};
    expect_reference(random_problem(random, dimension, most_cells[dimension - 1], 70));
  }
}

TEST(Accuracy, HoldsOnAVeryFineGridAndOverManySteps) {
  expect_reference({.order = 0.5,
                    .grid = Grid::uniform({0, 1}, 30000),
                    .time = {.end = 1, .steps = 5},
                    .initial = rough});
  for (const double order : {0.1, 0.9, 1.0}) {
    expect_reference({.order = order,
                      .grid = Grid::uniform({0, 9}, {0, 9}, 5),
                      .time = {.end = 1, .steps = 1500},
                      .initial = rough});
  }
}

TEST(Accuracy, HoldsForL2WhereAFarShorterStepFollowsALongOne) {
  for (const double shorter : {1e-3, 1e-5, 2e-6}) {
    std::vector<double> nodes{20 + shorter};
    for (int m = 0; m <= 40; ++m) nodes.push_back(m);
    std::ranges::sort(nodes);
    expect_reference({.order = 0.3,
                      .grid = Grid::uniform({0, 1}, 200),
                      .time = {.nodes = nodes, .scheme = Scheme::l2},
                      .initial = rough});
  }
}

TEST(Accuracy, DoesNotDependOnTheUnits) {
  for (const double length : {1e-9, 1e6}) {
    for (const double size : {1e-60, 1e60}) {
      expect_reference(
          {.order = 0.6,
           .grid = Grid::uniform({0, length}, {0, length}, 14),
           .time = {.end = 1e8, .steps = 35},
           .source = [=](Point p,
                         double t) { return t > 1e7 ? size * std::cos(9 * p.x / length) : 0; },
           .diffusivity = 1e-6 * length * length});
    }
  }
}

TEST(Accuracy, NearOverflowTheAnswerIsRightOrAnError) {
  int answers = 0;
  for (const std::size_t dimension : {1, 2}) {
    Problem problem{.order = 0.4,
                    .grid = Grid(std::vector(dimension, Axis({0, 1}, 17))),
                    .time = {.end = 1, .steps = 33},
                    .source = 1.0};
    const auto reference = reference_solution(problem);
    for (const Method method : {Method::wrmg, Method::march}) {
      for (const double size : {1e300, 1e305, 1e306, 1e307, 1e308}) {
        problem.source = size;
        std::vector expected = reference;
        for (auto& value : expected) value *= size;
        try {
          EXPECT_LT(distance_from_reference(solve(problem, {.method = method}), expected), 1e-8)
              << size;
          ++answers;
        } catch (const BlowUp&) {
          EXPECT_GT(size, 1e300);
        }
      }
    }
  }
  EXPECT_GE(answers, 4);
}

TEST(Accuracy, L2HoldsAfterAnyDropInTheStep) {
  for (const double short_step : {1e-2, 1.1e-4, 0.9e-4, 1e-9}) {
    std::vector<double> nodes{0};
    for (int m = 0; m < 40; ++m) nodes.push_back(nodes.back() + (m < 16 ? 100 : short_step));
    expect_reference({.order = 0.05,
                      .grid = Grid::uniform({0, 1}, 16),
                      .time = {.nodes = nodes, .scheme = Scheme::l2},
                      .initial = rough,
                      .diffusivity = 1e-6});
  }
}

TEST(Accuracy, HoldsWhereANegativeReactionMakesTheSolutionGrow) {
  expect_reference({.order = 0.8,
                    .grid = Grid::uniform({0, 5}, {0, 5}, 20),
                    .time = {.end = 1, .steps = 60},
                    .initial = rough,
                    .reaction = -5.0});
}

TEST(Accuracy, TaylorBlocksOfRankTwentyMatchADirectSolve) {
  for (const double order : {0.05, 0.4, 0.9}) {
    expect_reference({.order = order,
                      .grid = Grid::uniform({0, 3}, 40),
                      .time = {.end = 1, .steps = 333},
                      .initial = rough},
                     {.compression = Compression::taylor});
  }
}

TEST(Accuracy, EveryCycleAndGuessFindsTheSameSolution) {
  std::mt19937 random(7);
  for (int trial = 0; trial < 27; ++trial) {
    SCOPED_TRACE(trial);
    const Problem problem = random_problem(random, 1 + trial % 2, trial % 2 == 0 ? 100 : 20, 40);
    const int pre = trial / 3 % 3;
    const Options options{
        .cycle = Cycle{static_cast<Cycle::Shape>(trial % 3), pre, std::max(trial / 9, 1 - pre)},
        .guess = static_cast<Guess>(random() % 3)};
    EXPECT_LT(distance_from_reference(solve(problem, options), reference_solution(problem)), 1e-8);
  }
}

TEST(Accuracy, ReproducesTheErrorsOfTable1) {
  const std::vector<std::array<double, 6>> table{
      {0.4, 2.011e-3, 7.171e-4, 2.493e-4, 8.557e-5, 2.916e-5},
      {0.6, 3.427e-3, 1.392e-3, 5.523e-4, 2.158e-4, 8.349e-5},
      {0.8, 5.146e-3, 2.400e-3, 1.103e-3, 5.022e-4, 2.268e-4}};
  for (const auto& row : table) {
    for (std::size_t i = 1; i < row.size(); ++i) {
      for (const Method method : {Method::wrmg, Method::march}) {
        const Example example = relaxation(row[0], 1024, std::size_t{16} << i);
        EXPECT_NEAR(example.error({.method = method}), row[i], 5e-4 * row[i]);
      }
    }
  }
}

/// On two cells the equation is D y = -y, with no error in space.
double error_in_time(const Order& order, const Time& time,
                     const std::function<double(double)>& exact, const Options& options) {
  const Problem problem{.order = order,
                        .grid = Grid::uniform({0, 2}, 2),
                        .time = time,
                        .initial = 1.0,
                        .diffusivity = 0.5};
  const Solution u = solve(problem, options);
  double error = 0;
  for (std::size_t m = 0; m < u.times().size(); ++m)
    error = std::max(error, std::abs(u(m, 1) - exact(u.times()[m])));
  return error;
}

double relaxation_error(double order, std::size_t steps, Scheme scheme, const Options& options) {
  return error_in_time(
      order, {.end = 1, .steps = steps, .scheme = scheme},
      [=](double t) { return mittag_leffler(order, -std::pow(t, order)); }, options);
}

TEST(Accuracy, EachSchemeHasItsOrderInTime) {
  for (const double order : {0.1, 0.2, 0.5, 0.8}) {
    for (const Method method : {Method::wrmg, Method::march}) {
      const auto error = [&](Scheme scheme, std::size_t steps) {
        return relaxation_error(order, steps, scheme, {.method = method, .tolerance = 1e-12});
      };
      // L1's error has a term of second order too, which for a small delta hides the first for
      // millions of steps. Richardson's combination removes it.
      const auto leading = [&](std::size_t steps) {
        return 4 * error(Scheme::l1, 2 * steps) - error(Scheme::l1, steps);
      };
      EXPECT_NEAR(std::log2(leading(2048) / leading(4096)), 2 - order, 0.05) << order;
      EXPECT_NEAR(std::log2(error(Scheme::l2, 2048) / error(Scheme::l2, 4096)), 3 - order, 0.08)
          << order;
    }
  }
}

TEST(Accuracy, L2StaysAccurateAtAHundredThousandSteps) {
  for (const double order : {0.1, 0.4}) {
    const Options options{.tolerance = 1e-13, .output_times = {1e-30, 1e-6, 0.3, 1}};
    EXPECT_LT(relaxation_error(order, 100000, Scheme::l2, options), 5e-12);
  }
}

TEST(Accuracy, ASumOfDerivativesMatchesItsLaplaceTransform) {
  // y' + 2.5 D^(1/2) y = -y has the transform (1 + 2.5 / r) / (r^2 + 2.5 r + 1) with r^2 = s, whose
  // partial fractions invert to scaled complementary error functions.
  const auto exact = [](double t) {
    const auto mode = [t](double a) { return std::exp(a * a * t) * std::erfc(a * std::sqrt(t)); };
    return (4 * mode(0.5) - mode(2)) / 3;
  };
  const Order order = Order::sum({{1, 1}, {0.5, 2.5}});
  for (const Method method : {Method::wrmg, Method::march}) {
    const auto error = [&](std::size_t steps, Scheme scheme) {
      return error_in_time(order, {.end = 4, .steps = steps, .scheme = scheme}, exact,
                           {.method = method});
    };
    EXPECT_LT(error(4000, Scheme::l1), 2e-4);
    EXPECT_LT(error(4000, Scheme::l2), 1e-7);
  }
}

TEST(Accuracy, ThePapersSecondExampleConvergesInSpaceAndTime) {
  for (const Method method : {Method::wrmg, Method::march}) {
    const auto error = [&](std::size_t cells, std::size_t steps) {
      return forced(0.4, cells, steps).error({.method = method});
    };
    EXPECT_NEAR(std::log2(error(4, 2048) / error(8, 2048)), 2, 0.05);
    // Differences between meshes in time are free of the error in space.
    const auto centre = [&](std::size_t steps) {
      return solve(forced(0.4, 16, steps).problem, {.method = method})(steps, 8, 8);
    };
    EXPECT_NEAR(std::log2((centre(512) - centre(1024)) / (centre(1024) - centre(2048))), 1.6, 0.05);
  }
}

TEST(Accuracy, KeptTimesAreInterpolatedToTheSchemesOrder) {
  for (const Method method : {Method::wrmg, Method::march}) {
    for (const Scheme scheme : {Scheme::l1, Scheme::l2}) {
      const std::vector times{0.0, 1e-7, 0.01, 0.123, 0.5, 0.77, 1.0};
      const double at_steps = relaxation_error(0.5, 200, scheme, {.method = method});
      EXPECT_LT(relaxation_error(0.5, 200, scheme, {.method = method, .output_times = times}),
                1.1 * at_steps);
    }
  }
}

}  // namespace
}  // namespace fracheat::test
