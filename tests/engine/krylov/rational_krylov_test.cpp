#include <gmock/gmock.h>

#include <algorithm>
#include <numbers>

#include <fracheat/fracheat.hpp>

#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"

namespace fracheat::test {
namespace {

using std::numbers::pi;
using testing::HasSubstr;
using testing::ThrowsMessage;

double patch(Point p) { return std::abs(p.x - 0.4) < 0.15 && p.y < 0.6 ? 1 : 0; }
double spike(Point p) { return std::abs(p.x - 0.3) < 0.02 && p.y < 0.03 ? 1 : 0; }
double smooth(Point p) { return std::sin(pi * p.x); }

Problem line(double order, std::size_t cells = 400, std::size_t steps = 150) {
  return {.order = order,
          .grid = Grid::uniform({0, 1}, cells),
          .time = {.end = 1, .steps = steps},
          .initial = patch};
}

/// It is sealed at y = 0 and 1, so that `smooth` is a mode.
Problem plate(double order, std::size_t cells = 26, std::size_t steps = 70) {
  Problem problem = line(order, cells, steps);
  problem.grid = Grid::uniform({0, 1}, {0, 1}, cells);
  problem.boundary.y_min = problem.boundary.y_max = Condition::neumann(0);
  return problem;
}

Report expect_direct_solve(const Problem& problem) {
  const Solution u = solve(problem, {.method = Method::krylov, .check_steps = false});
  EXPECT_LT(distance_from_reference(u, reference_solution(problem)), 1e-8);
  EXPECT_EQ(u.report().method, Method::krylov);
  EXPECT_THAT(u.report().notes, testing::Not(testing::Contains(HasSubstr("error"))));
  return u.report();
}

/// On a line and on a plate, for a small and a large order, and for order 1.
template <class Change>
void expect_direct_solves(Change change) {
  for (const double order : {0.3, 0.9, 1.0}) {
    for (Problem problem : {line(order), plate(order)}) {
      SCOPED_TRACE(testing::Message() << "order " << order << ", " << problem.grid.dimension());
      change(problem);
      expect_direct_solve(problem);
    }
  }
}

TEST(Krylov, MatchesADirectSolveOnRandomProblems) {
  std::mt19937 random(8);
  for (std::size_t trial = 0; trial < 90; ++trial) {
    SCOPED_TRACE(trial);
    const std::size_t most_cells = std::array{150, 24, 8}[trial % 3];
    expect_direct_solve(as_products(random_problem(random, 1 + trial % 3, most_cells, 70)));
  }
}

TEST(Krylov, NeedsOneVectorForAModeAndFewForAPatch) {
  EXPECT_EQ(expect_direct_solve(relaxation(0.4, 300, 100).problem).basis_size, 1U);
  EXPECT_LE(expect_direct_solve(line(0.4, 1024, 256)).basis_size, 45U);
  Problem problem = line(0.4);
  problem.initial = 0.0;
  const Solution u = solve(problem, {.method = Method::krylov});
  EXPECT_THAT(std::vector(u.values().begin(), u.values().end()), testing::Each(0));
  EXPECT_EQ(u.report().basis_size, 0U);
}

TEST(Krylov, FindsAFaintSpikeOnASmoothMode) {
  for (const double height : {1e-3, 1e-7}) {
    expect_direct_solves([=](Problem& problem) {
      problem.initial = [=](Point p) { return smooth(p) + height * spike(p); };
    });
  }
}

TEST(Krylov, FindsALateAndTinySource) {
  expect_direct_solves([](Problem& problem) {
    problem.source = SpaceTimeFunction::sum(
        {{[](double t) { return t > 0.97 ? 1e-5 : 0; }, smooth},
         {[](double t) { return std::abs(t - 0.5) < 0.04 ? 1e-3 : 0; }, spike}});
  });
}

TEST(Krylov, KeepsTheMassOfASealedBoxOverLongTimes) {
  expect_direct_solves([](Problem& problem) {
    problem.boundary = Boundary::all(Condition::neumann(0));
    problem.time.end = 1e6;
  });
}

TEST(Krylov, FollowsGrowthAlsoFromAFaintMode) {
  expect_direct_solves([](Problem& problem) {
    problem.time.grading = 1;
    problem.reaction = -2;
    problem.diffusivity = 0.01;
  });
  // Steps this long grow 1e15 times more than the equation does.
  Problem coarse = line(0.2, 300, 200);
  coarse.time = {.end = 100, .steps = 200, .grading = 1, .scheme = Scheme::l2};
  coarse.reaction = -1.194;
  coarse.boundary = Boundary::all(Condition::neumann(0));
  expect_direct_solve(coarse);
  // The second mode decays, and the first grows by 1e5.
  Problem problem = line(1, 200, 600);
  problem.reaction = -21;
  problem.initial = [](Point p) { return std::sin(2 * pi * p.x) + 1e-12 * smooth(p); };
  expect_direct_solve(problem);
}

TEST(Krylov, IsRightOrGivesUpWhereGrowthFarFromTheDataMagnifiesRounding) {
  for (const double rate : {20, 50, 70, 100}) {
    Problem problem = line(1, 200, 1000);
    problem.initial = [](Point p) { return std::abs(p.x - 0.15) < 0.05 ? 1 : 0; };
    problem.diffusivity = 1e-3;
    problem.reaction = [=](Point p) { return p.x > 0.8 ? -rate : 0; };
    try {
      expect_direct_solve(problem);
    } catch (const NotConverged& error) {
      EXPECT_THAT(error.what(), HasSubstr("march"));
    }
  }
}

TEST(Krylov, HoldsAtAContrastOfAMillion) {
  for (const double contrast : {1e6, 1e-6}) {
    expect_direct_solves([=](Problem& problem) {
      problem.diffusivity = [=](Point p) {
        return std::sin(14 * p.x + 3 * p.y) > 0 ? contrast : 1;
      };
    });
  }
}

TEST(Krylov, HoldsOnAVeryFineGridAndInAnyUnits) {
  expect_direct_solve(line(0.5, 100000, 5));
  for (const double size : {1e-150, 1e150}) {
    Problem problem = plate(0.6);
    problem.initial = [=](Point p) { return size * patch(p); };
    problem.time.end = 1e-12;
    problem.diffusivity = 1e12;
    expect_direct_solve(problem);
  }
}

TEST(Krylov, KeepsTheTimesThatAMarchDoes) {
  std::vector<double> many{0, 1e-30, 1e-9};
  for (int k = 1; k <= 90; ++k) many.push_back(k / 90.0);
  for (const Scheme scheme : {Scheme::l1, Scheme::l2}) {
    for (const auto& times : {many, std::vector{0.0}, std::vector{0.37}}) {
      Problem problem = plate(0.5);
      problem.time.scheme = scheme;
      problem.boundary.x_min = Condition::dirichlet(2);
      const Solution march = solve(problem, {.method = Method::march, .output_times = times});
      const Solution u = solve(problem, {.method = Method::krylov, .output_times = times});
      EXPECT_LT(distance_from_reference(u, {march.values().begin(), march.values().end()}), 1e-8);
    }
  }
}

TEST(Krylov, GivesTheSameBitsOnAnyThreadsAndEitherBackEnd) {
  for (Problem problem : {line(0.4, 40000, 40), line(0.7, 300, 40000), plate(0.4, 200, 20)}) {
    problem.source = 1.0;
    const Solution one = solve(problem, {.method = Method::krylov, .threads = 1});
    for (Options options : {Options{.threads = 8}, Options{.threads = 2, .plan_for = 128},
                            Options{.backend = Backend::kokkos}}) {
      options.method = Method::krylov;
      EXPECT_TRUE(std::ranges::equal(solve(problem, options).values(), one.values()));
    }
  }
}

TEST(Krylov, ReportsProgressAndRecoversFromBeingCancelled) {
  std::vector<double> fractions;
  std::size_t most_calls = 1000;
  Solver solver(plate(0.4), {.method = Method::krylov, .progress = [&](const Progress& progress) {
                               fractions.push_back(progress.fraction);
                               return fractions.size() < most_calls;
                             }});
  const Solution first = solver.solve();
  EXPECT_TRUE(std::ranges::is_sorted(fractions));
  EXPECT_EQ(fractions.back(), 1);
  most_calls = fractions.size() + 9;
  EXPECT_THROW((void)solver.solve(), Cancelled);
  most_calls = 1000;
  EXPECT_TRUE(std::ranges::equal(solver.solve().values(), first.values()));
}

TEST(Krylov, RefusesWhatHasNoLowRankByName) {
  const auto expect_refusal = [](const Problem& problem, const std::string& cause) {
    EXPECT_THAT([&] { (void)solve(problem, {.method = Method::krylov}); },
                ThrowsMessage<InvalidInput>(HasSubstr(cause)));
  };
  Problem problem = line(0.5);
  problem.boundary.x_max = Condition::neumann([](Point, double t) { return t; });
  expect_refusal(problem, "a boundary value is no sum of products");
  problem.source = [](Point p, double t) { return std::sin(p.x * t); };
  expect_refusal(problem, "equation.source is no sum of products");
  problem.nonlinear_source.value = [](Point, double, double u) { return u * u; };
  expect_refusal(problem, "depends on u");
  EXPECT_THAT([] { (void)solve(line(0.5), {.method = Method::krylov, .cycle = Cycle{}}); },
              ThrowsMessage<InvalidInput>(HasSubstr("solver.cycle")));
}

TEST(Automatic, ProjectsWhereThereAreStepsAndPointsEnoughForTheProducts) {
  const auto method = [](const Problem& problem, const Options& options = {}) {
    return solve(problem, options).report().method;
  };
  Problem problem = plate(0.4, 70, 200);
  EXPECT_EQ(method(problem), Method::krylov);
  EXPECT_EQ(method(plate(0.4, 70, 20)), Method::march);
  EXPECT_EQ(method(line(0.4, 30, 2000)), Method::march);
  EXPECT_EQ(method(problem, {.tolerance = 1e-13}), Method::march);
  problem.source = 3.0;
  problem.boundary = Boundary::all(Condition::dirichlet(2));
  EXPECT_EQ(method(problem), Method::krylov);
  problem.reaction = -0.5;
  EXPECT_EQ(method(problem), Method::march);
}

TEST(Automatic, ChoosesAfreshForNewDataAsANewSolverWould) {
  Problem problem = plate(0.4, 70, 200);
  Solver solver(problem, {.trace = true});
  for (const auto& [source, method] : std::vector<std::pair<SpaceTimeFunction, Method>>{
           {[](Point p, double t) { return std::sin(p.x * t); }, Method::march},
           {2.0, Method::krylov},
           {0.0, Method::krylov}}) {
    solver.set_source(problem.source = source);
    const Solution u = solver.solve();
    EXPECT_EQ(u.report().method, method);
    EXPECT_TRUE(std::ranges::equal(u.values(), solve(problem).values()));
    const std::vector<TaskRecord>& trace = u.report().trace;
    for (std::size_t i = 0; i < trace.size(); ++i)
      ASSERT_THAT(trace[i].after, testing::Each(testing::Lt(i)));
  }
}

TEST(Automatic, MarchesWithANoteWhereTheBasisFails) {
  Problem tiny = line(0.4, 2000, 600);
  tiny.initial = [](Point p) { return 1e-280 * patch(p); };
  for (const auto& [problem, most] : {std::pair{line(0.4, 2000, 600), 2}, {tiny, 100}}) {
    const Solution u = solve(problem, {.max_iterations = most});
    EXPECT_EQ(u.report().method, Method::march);
    EXPECT_THAT(u.report().notes, testing::Contains(HasSubstr("march took over")));
    EXPECT_TRUE(std::ranges::equal(u.values(), solve(problem, {.method = Method::march}).values()));
    Solver solver(problem, {.method = Method::krylov, .max_iterations = most});
    EXPECT_THROW((void)solver.solve(), NotConverged);
  }
}

}  // namespace
}  // namespace fracheat::test
