#include <gtest/gtest.h>

#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"

namespace fracheat::test {
namespace {

constexpr std::array orders{0.2, 0.4, 0.6, 0.8};

int papers_cycles(const Problem& problem, int pre, int rank = 20) {
  return solve(problem, {.cycle = Cycle{.pre = pre, .post = 1},
                         .stop = Stop::residual,
                         .tolerance = 1e-10,
                         .guess = Guess::random,
                         .compression = Compression::taylor,
                         .rank = rank})
      .report()
      .iterations;
}

TEST(Convergence, TakesTheCyclesOfTables3And4) {
  const std::array<std::array<int, 3>, 4> table{
      {{11, 11, 11}, {11, 11, 11}, {10, 9, 8}, {8, 7, 7}}};
  for (std::size_t row = 0; row < orders.size(); ++row) {
    for (std::size_t column = 0; column < 3; ++column) {
      const std::size_t size = std::size_t{128} << column;
      EXPECT_NEAR(papers_cycles(relaxation(orders[row], size, size).problem, 0), table[row][column],
                  1);
    }
    for (const int rank : {5, 30}) {
      EXPECT_NEAR(papers_cycles(relaxation(orders[row], 512, 512).problem, 0, rank), table[row][2],
                  1);
    }
  }
}

TEST(Convergence, TakesTheCyclesOfTables5And6) {
  for (const double order : orders) {
    EXPECT_NEAR(papers_cycles(forced(order, 32, 32).problem, 1), 9, 1);
    for (const int rank : {5, 20, 30})
      EXPECT_NEAR(papers_cycles(forced(order, 64, 64).problem, 1, rank), 9, 1);
  }
}

Problem rough_problem(std::vector<Axis> axes) {
  return {.order = 0.5,
          .grid = Grid(std::move(axes)),
          .time = {.end = 1, .steps = 20},
          .initial = rough,
          .source = 1.0};
}

Problem cube(std::size_t dimension, std::size_t cells) {
  return rough_problem(std::vector(dimension, Axis({0, 1}, cells)));
}

int cycles(const Problem& problem, Method method) {
  return solve(problem, {.method = method}).report().iterations;
}

TEST(Convergence, AnyCellCountDoesAboutAsWellAsAPowerOfTwo) {
  for (const std::size_t cells : {97, 100, 127, 129, 1000, 1025}) {
    EXPECT_LE(cycles(cube(1, cells), Method::wrmg),
              cycles(cube(1, cells < 500 ? 128 : 1024), Method::wrmg) + 2)
        << cells;
  }
  for (const Method method : {Method::wrmg, Method::march}) {
    const int in_2d = cycles(cube(2, 128), method);
    for (const std::size_t cells : {65, 97, 100, 127})
      EXPECT_LE(cycles(cube(2, cells), method), in_2d + 2) << cells;
    const int in_3d = cycles(cube(3, 32), method);
    for (const std::size_t cells : {17, 25, 31})
      EXPECT_LE(cycles(cube(3, cells), method), in_3d + 2) << cells;
  }
}

/// Calls `check` with a cube of each dimension, at two sizes.
template <class Check>
void expect_robust(Check change) {
  for (const auto& [dimension, cells] : {std::pair<std::size_t, std::size_t>{1, 100},
                                         {1, 3000},
                                         {2, 30},
                                         {2, 101},
                                         {3, 12},
                                         {3, 24}}) {
    Problem problem = cube(dimension, cells);
    change(problem, cells);
    for (const Method method : {Method::wrmg, Method::march}) {
      EXPECT_LE(cycles(problem, method), 25)
          << dimension << "D, " << cells << (method == Method::wrmg ? ", wrmg" : ", march");
    }
  }
}

TEST(Convergence, IsRobustForInclusionsThatMissTheCoarseGrid) {
  for (const double jump : {1e5, 1e-5}) {
    expect_robust([&](Problem& problem, std::size_t cells) {
      problem.diffusivity = [=](Point p) {
        const auto inside = [&](double x) {
          return x == 0 || static_cast<int>(x * static_cast<double>(cells)) % 7 == 5;
        };
        return inside(p.x) && inside(p.y) && inside(p.z) ? jump : 1;
      };
    });
    expect_robust([&](Problem& problem, std::size_t) {
      problem.diffusivity = [=](Point p) {
        return std::sin(23 * p.x) * std::cos(19 * p.y) * std::cos(17 * p.z) > 0.3 ? jump : 1;
      };
    });
  }
}

TEST(Convergence, IsRobustForCoefficientsThatVaryAtRandomOrSteeply) {
  expect_robust([](Problem& problem, std::size_t) {
    problem.diffusivity = [](Point p) { return std::pow(10.0, 2.5 * rough(p)); };
  });
  expect_robust([](Problem& problem, std::size_t) {
    problem.diffusivity = [](Point p) { return std::exp(5 * std::sin(4 * p.x + 2 * p.y + p.z)); };
  });
  expect_robust([](Problem& problem, std::size_t) {
    problem.reaction = [](Point p) { return p.x + p.y > 0.7 ? 1e5 : 0; };
  });
}

TEST(Convergence, IsRobustForLongThinAndStretchedCells) {
  for (const double aspect : {1.4, 3.0, 100.0}) {
    for (const Condition& face : {Condition{}, Condition::neumann(0)}) {
      expect_robust([&](Problem& problem, std::size_t cells) {
        auto axes = problem.grid.axes();
        axes.back() = Axis({0, 1 / aspect}, cells);
        problem.grid = Grid(axes);
        problem.boundary = Boundary::all(face);
      });
    }
  }
  for (const double stretch : {1.29, 100.0}) {
    expect_robust([&](Problem& problem, std::size_t cells) {
      std::vector<double> nodes;
      while (nodes.size() <= cells)
        nodes.push_back(
            std::pow(stretch, static_cast<double>(nodes.size()) / static_cast<double>(cells)));
      problem.grid = Grid(std::vector(problem.grid.dimension(), Axis(nodes)));
    });
  }
}

TEST(Convergence, IsRobustForInsulatedAndPeriodicBoxesAtLongTimes) {
  for (const Condition& face : {Condition::neumann(0), Condition::periodic()}) {
    for (const double jump : {1.0, 1e5}) {
      expect_robust([&](Problem& problem, std::size_t) {
        problem.boundary = Boundary::all(face);
        problem.time.end = 1e8;
        problem.diffusivity = [=](Point p) {
          return std::hypot(p.x - 0.4, p.y - 0.3) < 0.35 ? jump : 1;
        };
      });
    }
  }
}

/// On equal steps, some level has R just below the share at which relaxation leaves it out.
TEST(Convergence, IsAsGoodWithTheShortcutsOfTheDefaultCycleAsWithout) {
  for (const double order : {0.3, 1.0}) {
    for (const double end : {0.02, 0.3, 0.6, 1.1, 2.0, 1e3}) {
      const Problem problem{.order = order,
                            .grid = Grid::uniform({0, 1}, {0, 1}, 48),
                            .time = {.end = end, .steps = 40, .grading = 1},
                            .initial = rough,
                            .boundary = {.x_min = Condition::neumann(0)}};
      const Solution plain = solve(problem, {.cycle = Cycle{}});
      const Solution quick = solve(problem, {.method = Method::wrmg});
      EXPECT_LE(quick.report().iterations, plain.report().iterations + 1) << order << ", " << end;
      EXPECT_LT(distance_from_reference(quick, {plain.values().begin(), plain.values().end()}),
                1e-8);
    }
  }
}

TEST(Convergence, EndsAtRoundingWhereFluxesCancelInAnInsulatedBox) {
  Problem problem{.order = 1,
                  .grid = Grid::uniform({0, 1}, {0, 1}, 24),
                  .time = {.steps = 16},
                  .boundary = Boundary::all(Condition::neumann(0))};
  problem.boundary.x_min = Condition::neumann(1);
  problem.boundary.x_max = Condition::neumann(-1);
  for (const double end : {1e8, 1e10, 1e12}) {
    problem.time.end = end;
    for (const Method method : {Method::wrmg, Method::march}) {
      const Solution u = solve(problem, {.method = method});
      EXPECT_LE(u.report().iterations, 25) << end;
      EXPECT_NEAR(u(16, 0, 3) - u(16, 24, 3), 1, 1e-8);
      EXPECT_TRUE(std::abs(u(16, 12, 3)) < 1e-8 || !u.report().notes.empty())
          << end << ": " << u(16, 12, 3);
    }
  }
}

TEST(Convergence, RecognisesTheFloorOfRoundingAndSaysSo) {
  for (const Method method : {Method::wrmg, Method::march}) {
    const Solution u = solve(cube(2, 24), {.method = method, .tolerance = 1e-20});
    ASSERT_EQ(u.report().notes.size(), 1U);
    EXPECT_NE(u.report().notes[0].find("rounding"), std::string::npos);
    EXPECT_LT(distance_from_reference(u, reference_solution(cube(2, 24))), 1e-13);
  }
}

}  // namespace
}  // namespace fracheat::test
