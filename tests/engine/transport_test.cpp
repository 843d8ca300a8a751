#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include <fracheat/fracheat.hpp>

#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;

constexpr std::array<std::size_t, 3> most_cells{70, 14, 5};

TEST(Transport, AgreesWithADirectSolveByEveryMethodOnBothBackEnds) {
  std::mt19937 random(17);
  for (int k = 0; k < 60; ++k) {
    const Problem problem = as_products(random_transport(random, 1 + k % 3, most_cells[k % 3], 20));
    const auto reference = reference_solution(problem);
    for (const Method method : {Method::wrmg, Method::march, Method::krylov}) {
      if (method == Method::krylov && !problem.velocity.empty()) continue;
      const Options options{.method = method,
                            .backend = k % 2 == 0 ? Backend::tbb : Backend::kokkos,
                            .check_steps = false};
      EXPECT_LT(distance_from_reference(solve(problem, options), reference), 1e-8)
          << "problem " << k << ", method " << static_cast<int>(method);
    }
  }
}

TEST(Transport, WithChangingCoefficientsAgreesWithADirectSolve) {
  std::mt19937 random(7);
  for (int k = 0; k < 18; ++k) {
    Problem problem =
        random_transport(random, 1 + k % 3, most_cells[k % 3] / 2 + 2, 6, /*changes=*/true);
    if (k % 4 == 0)
      problem.nonlinear_source = {[](Point, double, double u) { return std::sin(u) / 100; }};
    const Options options{.backend = k % 2 == 0 ? Backend::tbb : Backend::kokkos,
                          .trace = true,
                          .check_steps = false};
    EXPECT_LT(distance_from_reference(solve(problem, options), reference_solution(problem)), 1e-8)
        << "problem " << k;
  }
}

TEST(Transport, TakesAnInflowThatDependsOnUByBothMethods) {
  Condition uptake = Condition::flux(0.5);
  uptake.nonlinear_value = {[](Point p, double, double u) { return -(1 + p.y) * u / (4 + u); }};
  Problem problem{.order = 0.6,
                  .grid = Grid::uniform({0, 1}, {0, 1}, 8),
                  .time = {.end = 0.1, .steps = 12},
                  .initial = 1.0,
                  .boundary = Boundary::all(uptake),
                  .capacity = 3.0,
                  .velocity = {1.0, -0.5},
                  .active = [](Point p) { return p.x + p.y < 1.4; }};
  problem.boundary.walls = uptake;
  const auto reference = reference_solution(problem);
  for (const Method method : {Method::wrmg, Method::march})
    EXPECT_LT(distance_from_reference(solve(problem, {.method = method}), reference), 1e-8);
}

/// The integral of capacity * u at each time, for a capacity of 1 + x and equal cells.
std::vector<double> totals(const Solution& u) {
  const Grid& grid = u.grid();
  std::vector<double> sums(u.times().size());
  for (std::size_t node = 0; node < grid.size(); ++node) {
    const Point p = grid.point(node);
    const auto share = [](double x) { return x == 0 || x == 1 ? 0.5 : 1; };
    const double mass = share(p.x) * (grid.dimension() > 1 ? share(p.y) : 1) * (1 + p.x);
    for (std::size_t m = 0; m < sums.size(); ++m) sums[m] += mass * u.slice(m)[node];
  }
  return sums;
}

TEST(Transport, ConservesAndStaysPositiveInASealedBoxAtAnyPecletNumber) {
  std::mt19937 random(3);
  for (int k = 0; k < 16; ++k) {
    const Grid grid = k % 2 == 0 ? Grid::uniform({0, 1}, 64) : Grid::uniform({0, 1}, {0, 1}, 16);
    std::vector<double> capacity;
    for (std::size_t node = 0; node < grid.size(); ++node)
      capacity.push_back(1 + grid.point(node).x);
    Problem problem{.order = uniform(random, 0.2, 1),
                    .grid = grid,
                    .time = {.end = 2, .steps = 20},
                    .initial = [](Point p) { return std::max(rough(p), 0.0); },
                    .diffusivity = std::pow(10.0, -k / 2),
                    .boundary = Boundary::all(Condition::flux(0)),
                    .capacity = capacity};
    for (std::size_t a = 0; a < grid.dimension(); ++a) {
      problem.velocity.emplace_back(
          [phase = uniform(random, 0, 6)](Point p) { return std::sin(phase + 5 * p.x - 4 * p.y); });
    }
    for (const Method method : {Method::wrmg, Method::march}) {
      const Solution u =
          solve(problem, {.method = method, .tolerance = 1e-14, .check_steps = false});
      const std::vector<double> sums = totals(u);
      for (const double sum : sums) ASSERT_NEAR(sum / sums.front(), 1, 1e-12) << k;
      ASSERT_GE(std::ranges::min(u.values()), -1e-14 * std::ranges::max(u.values())) << k;
    }
  }
}

TEST(Convergence, TakesAtMostThirtyIterationsForFlowsUpToAPecletNumberOfAHundred) {
  const std::vector<StateFunction> uniform_flow{1.0, -0.6};
  const std::vector<StateFunction> rotation{[](Point p) { return 1 - 2 * p.y; },
                                            [](Point p) { return 2 * p.x - 1; }};
  for (const auto& velocity : {uniform_flow, rotation}) {
    for (const Condition& face : {Condition::dirichlet(0), Condition::flux(0)}) {
      for (const auto& [order, end, peclet] :
           {std::tuple{0.5, 10.0, 100.0}, {1.0, 3.0, 1.0}, {1.0, 1e3, 10.0}}) {
        const Problem problem{.order = order,
                              .grid = Grid::uniform({0, 1}, {0, 1}, 48),
                              .time = {.end = end, .steps = 32},
                              .initial = rough,
                              .source = 1.0,
                              .diffusivity = 1 / (48 * peclet),
                              .boundary = Boundary::all(face),
                              .velocity = velocity};
        for (const Method method : {Method::wrmg, Method::march})
          EXPECT_LE(solve(problem, {.method = method, .check_steps = false}).report().iterations,
                    30);
      }
    }
  }
}

TEST(Convergence, HoldsForAxesThatDifferTenThousandfoldAndCapacitiesThatJumpAsMuch) {
  const auto layers = [](Point p) { return std::sin(20 * p.x) > 0 ? 1e4 : 1; };
  const std::vector<std::vector<StateFunction>> pairs{
      {1.0, 1e-4}, {1e-4, 1.0}, {layers, 100.0}, {1.0}};
  for (const auto& diffusivities : pairs) {
    for (const Geometry geometry : {Geometry::cartesian, Geometry::cylindrical}) {
      Problem problem{.order = 0.6,
                      .grid = Grid::uniform({0, 1}, {0, 1}, 64),
                      .time = {.end = 100, .steps = 16},
                      .initial = rough,
                      .diffusivities = diffusivities,
                      .geometry = geometry};
      const auto iterations = [&](Method method) {
        return solve(problem, {.method = method, .check_steps = false}).report().iterations;
      };
      EXPECT_LE(iterations(Method::wrmg), 20);
      EXPECT_LE(iterations(Method::march), 20);
      // The interpolation serves all steps, and so cannot see the capacity. A march makes up for
      // that.
      problem.capacity = layers;
      EXPECT_LE(iterations(Method::wrmg), 40);
      EXPECT_LE(iterations(Method::march), 20);
    }
  }
}

TEST(Transport, FollowsBarenblattsFrontIntoADryMedium) {
  // u_t = (u^2 u_x)_x, whose solution has the edge sqrt(2 sqrt(t)).
  const auto exact = [](Point p, double t) {
    return std::sqrt(std::max(1 - p.x * p.x / (2 * std::sqrt(t)), 0.0) / (2 * std::sqrt(t)));
  };
  Problem problem{
      .order = 1,
      .grid = Grid::uniform({0, 3}, 300),
      .time = {.start = 0.01, .end = 4, .steps = 200, .grading = 2, .scheme = Scheme::l2},
      .initial = [&](Point p) { return exact(p, 0.01); },
      .boundary = Boundary::all(Condition::flux(0)),
      .diffusivities = {[](Point, double, double u) { return u * u; }}};
  const Solution u = solve(problem, {.check_steps = false});
  for (const std::size_t i : {0, 100, 180, 210})
    EXPECT_NEAR(u(200, i), exact(u.grid().point(i), 4), 1e-3) << i;

  // In one step the front crosses most of the cells, and ends on the same side of 0.
  problem.time = {.end = 10, .steps = 1};
  const Solution leap = solve(problem, {.check_steps = false});
  EXPECT_GT(leap(1, 150), 0.1);
  EXPECT_GE(std::ranges::min(leap.values()), -1e-12);
}

TEST(Transport, ReachesKirchhoffsSteadyStateInLongStepsWhereTheDiffusivityIsSteepPeakedOrJumps) {
  using Function = double (*)(double);
  // Each with its integral, which is linear in x at rest.
  const std::vector<std::pair<Function, Function>> cases{
      {[](double u) { return std::exp(8 * u); }, [](double u) { return std::exp(8 * u) / 8; }},
      {[](double u) { return u > 0.5 ? 1 : 1e-3; },
       [](double u) { return 1e-3 * u + 0.999 * std::max(u - 0.5, 0.0); }},
      {[](double u) { return 1 + 10 * std::exp(-400 * (u - 0.37) * (u - 0.37)); },
       [](double u) { return u + std::sqrt(std::numbers::pi) / 4 * std::erf(20 * (u - 0.37)); }}};
  for (const auto& [diffusivity, integral] : cases) {
    for (const std::size_t cells : {8, 100}) {
      const Problem problem{
          .order = 1,
          .grid = Grid::uniform({0, 1}, cells),
          .time = {.nodes = {0, 0.02, 1, 1e6, 1e12}},
          .boundary = {.x_min = Condition::dirichlet(1)},
          .diffusivities = {[f = diffusivity](Point, double, double u) { return f(u); }}};
      const double middle = solve(problem, {.check_steps = false})(4, cells / 2);
      EXPECT_NEAR((integral(middle) - integral(0)) / (integral(1) - integral(0)), 0.5, 1e-8);
    }
  }
}

TEST(Transport, KeepsTheHeatOfTwoBodiesThatTouchOnANode) {
  const Problem problem{.order = 1,
                        .grid = Grid::uniform({-0.02, 0.02}, 400),
                        .time = {.end = 20, .steps = 200, .grading = 2},
                        .initial = [](Point p) { return p.x < 0 ? 100 : 0; },
                        .diffusivity = [](Point p) { return p.x < 0 ? 1.4 : 0.03; },
                        .boundary = Boundary::all(Condition::neumann(0)),
                        .capacity = [](Point p) { return p.x < 0 ? 2e6 : 4e4; }};
  EXPECT_NEAR(solve(problem)(200, 200), 100 / (1 + std::sqrt(0.03 * 4e4 / (1.4 * 2e6))), 1e-3);
}

TEST(Transport, SolvesAnOrdinaryEquationByEveryMethod) {
  Problem problem{.order = 0.8,
                  .time = {.end = 1, .scheme = Scheme::l2, .accuracy = 1e-7},
                  .initial = 1.0,
                  .reaction = 2.0,
                  .capacity = 2.0};
  for (const Method method : {Method::wrmg, Method::march, Method::krylov})
    EXPECT_NEAR(solve(problem, {.method = method, .output_times = {1}})(0), 0.3869485786, 1e-7);

  const Problem logistic{.order = 1,
                         .time = problem.time,
                         .initial = 0.1,
                         .nonlinear_source = {[](Point, double, double u) { return u * (1 - u); }}};
  for (const Method method : {Method::wrmg, Method::march})
    EXPECT_NEAR(solve(logistic, {.method = method, .output_times = {1}})(0),
                1 / (1 + 9 / std::numbers::e), 1e-7);
}

TEST(Transport, LeavesDataOutsideAMaskAloneAndSolvesPiecesThatAreCutOff) {
  const auto inside = [](Point p) { return std::abs(p.x - 0.5) >= 0.12; };
  const auto only_inside = [=](Point p) { return inside(p) ? 1 + (p.x > 0.5) : NAN; };
  const Problem problem{.order = 1,
                        .grid = Grid::uniform({0, 1}, {0, 1}, 16),
                        .time = {.end = 1, .steps = 4},
                        .initial = only_inside,
                        .source = [=](Point p, double) { return only_inside(p); },
                        .diffusivity = only_inside,
                        .boundary = Boundary::all(Condition::neumann(0)),
                        .active = inside};
  const Solution u = solve(problem);
  EXPECT_TRUE(std::isnan(u(0, 8, 3)));
  EXPECT_EQ(u.report().unknowns, 4 * 14 * 17);
  EXPECT_LT(max_error(u, [=](Point p, double t) { return only_inside(p) * (1 + t); }), 1e-8);
}

TEST(Transport, NotesAFlowThatIsNotResolvedAndWallsThatAreStaircases) {
  const auto notes = [](const Problem& problem) {
    return solve(problem, {.check_steps = false}).report().notes;
  };
  Problem column{.order = 0.5,
                 .grid = Grid::uniform({0, 1}, 20),
                 .time = {.end = 1, .steps = 2},
                 .velocity = {20.0}};
  EXPECT_THAT(notes(column), IsEmpty());
  column.velocity = {200.0};
  EXPECT_THAT(notes(column),
              Contains(HasSubstr(
                  "reaches 10, so the scheme acts there as if the diffusivity were 5 times")));
  column.velocity = {[](Point, double t) { return 200 * t; }};
  EXPECT_THAT(notes(column), Contains(HasSubstr("reaches 10,")));

  Problem disc{.order = 0.5,
               .grid = Grid::uniform({-1, 1}, {-1, 1}, 24),
               .time = column.time,
               .active = [](Point p) { return std::hypot(p.x, p.y) < 0.9; }};
  EXPECT_THAT(notes(disc), IsEmpty());
  disc.velocity = {[](Point p) { return -p.y; }, [](Point p) { return p.x; }};
  EXPECT_THAT(notes(disc), Contains(HasSubstr("the flow runs into")));
  disc.boundary.walls = Condition::robin(1, 0);
  EXPECT_THAT(notes(disc), Contains(HasSubstr("staircases")));
}

TEST(Transport, RefusesWhatCannotBeByName) {
  const Problem good{.order = 0.5,
                     .grid = Grid::uniform({-1, 1}, {0, 1}, 4),
                     .time = {.end = 1, .steps = 2},
                     .initial = 1.0};
  const auto expect = [&](const char* message, auto change, const Options& options = {}) {
    Problem problem = good;
    change(problem);
    EXPECT_THAT([&] { (void)solve(problem, options); },
                ThrowsMessage<InvalidInput>(HasSubstr(message)));
  };
  const auto rises = [](Point, double t) { return 1 + t; };
  expect("equation.capacity is 0, but must be positive", [](Problem& p) { p.capacity = 0.0; });
  expect("equation.capacity is -", [](Problem& p) { p.capacity = [](Point at) { return at.x; }; });
  expect("radius in space.x is -1", [](Problem& p) { p.geometry = Geometry::cylindrical; });
  expect("space.geometry is spherical", [](Problem& p) { p.geometry = Geometry::spherical; });
  expect("space.active is 0 in every cell", [](Problem& p) { p.active = 0.0; });
  expect("space.active is a list of 25", [](Problem& p) { p.active = std::vector(25, 1.0); });
  expect("equation.velocity is a list of 1, but must be a list of 2",
         [](Problem& p) { p.velocity = {1.0}; });
  expect("equation.diffusivity is a list of 3", [](Problem& p) {
    p.diffusivities = {1.0, 1.0, 1.0};
  });
  expect("equation.diffusivity is -",
         [](Problem& p) { p.diffusivities = {[](Point, double, double u) { return u - 2; }}; });
  expect("boundary.y_max.robin is -", [](Problem& p) {
    p.boundary.y_max = Condition::ambient([](Point at) { return at.x; }, 0);
  });
  expect("space.x is missing",
         [](Problem& p) { p = {.order = 0.5, .time = p.time, .diffusivity = 2.0}; });
  expect("where equation.velocity makes",
         [](Problem& p) {
           p.velocity = {1.0, 0.0};
         },
         {.method = Method::krylov});
  expect("where equation.diffusivity depends on t", [&](Problem& p) { p.diffusivities = {rises}; },
         {.method = Method::wrmg});
}

}  // namespace
}  // namespace fracheat::test
