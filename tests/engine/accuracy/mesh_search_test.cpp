// Time::accuracy through the library. tests/cli/test_accuracy.py tries many more problems.

#include <gmock/gmock.h>

#include <algorithm>

#include "tests/common/problems.hpp"

namespace fracheat::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

/// With no flux and no variation in space, so that all of the error is in time.
Problem well_mixed(double order, double end, double accuracy) {
  return {.order = order,
          .grid = Grid::uniform({0, 1}, {0, 1}, 4),
          .time = {.end = end, .scheme = Scheme::l2, .accuracy = accuracy},
          .boundary = Boundary::all(Condition::neumann(0))};
}

template <class Exact>
void expect_within(double accuracy, const Solution& u, Exact exact) {
  double largest = 0;
  for (const double time : u.times()) largest = std::max(largest, std::abs(exact(time)));
  EXPECT_LE(max_error(u, [&](Point, double t) { return exact(t); }), accuracy * largest);
  EXPECT_LE(u.report().time.error.value_or(1), accuracy);
  EXPECT_THAT(u.report().notes, IsEmpty());
}

double relaxed(double order, double time) {
  return mittag_leffler(order, -std::pow(std::max(time, 0.0), order));
}

TEST(MeshSearch, FindsTheJumpsOfACallableByEveryMethod) {
  for (const Method method : {Method::wrmg, Method::march, Method::krylov}) {
    for (const std::vector<double>& kept : {std::vector<double>{}, {0.0, 1.25, 3.0}}) {
      Problem problem = well_mixed(0.4, 3, 1e-5);
      problem.reaction = 1;
      problem.source =
          SpaceTimeFunction::sum({{[](double t) { return t > 1 && t < 1.2 ? 1 : 0; }}});
      expect_within(1e-5, solve(problem, {.method = method, .output_times = kept}),
                    [](double t) { return relaxed(0.4, t - 1.2) - relaxed(0.4, t - 1); });
    }
  }
}

TEST(MeshSearch, TakesBreaksForAPulseThatSamplesMiss) {
  Problem problem = well_mixed(0.7, 1000, 1e-4);
  problem.source = [](Point, double t) { return t >= 100 && t <= 100.001 ? 1 : 0; };
  problem.time.breaks = {100.001, 100, -5, 2000};
  expect_within(1e-4, solve(problem, {.output_times = {101, 1000}}), [](double t) {
    return (std::pow(t - 100, 0.7) - std::pow(t - 100.001, 0.7)) / std::tgamma(1.7);
  });
}

TEST(MeshSearch, FollowsGrowthAndNonlinearSources) {
  for (const Method method : {Method::wrmg, Method::march}) {
    for (const double accuracy : {1e-2, 1e-5}) {
      Problem logistic = well_mixed(1, 20, accuracy);
      logistic.initial = 1e-4;
      logistic.nonlinear_source.value = [](Point, double, double u) { return u * (1 - u); };
      const auto exact = [](double t) { return 1 / (1 + 9999 * std::exp(-t)); };
      expect_within(accuracy, solve(logistic, {.method = method}), exact);
      expect_within(accuracy, solve(logistic, {.method = method, .output_times = {9}}), exact);

      Problem growth = well_mixed(0.5, 8, accuracy);
      growth.initial = 1;
      growth.reaction = -1;
      expect_within(accuracy, solve(growth, {.method = method}),
                    [](double t) { return std::exp(t) * std::erfc(-std::sqrt(t)); });
    }
  }
}

TEST(MeshSearch, ServesTheHostsMatricesAndItsSolve) {
  const std::vector starts{0, 2, 4};
  const std::vector indices{0, 1, 0, 1};
  const std::vector stiffness{53.0, -50.0, -50.0, 53.0};
  const std::vector mass{2.0, 1.0, 1.0, 2.0};
  MatrixProblem problem{.order = 0.3,
                        .stiffness = {2, 2, starts, indices, stiffness},
                        .mass = {2, 2, starts, indices, mass},
                        .time = {.end = 5, .accuracy = 1e-3},
                        .initial = 1.0};
  const auto exact = [](double t) { return relaxed(0.3, t); };
  expect_within(1e-3, solve(problem), exact);
  problem.solve = [](double weight, std::span<const double> right, std::span<double> u) {
    std::ranges::fill(u, right[0] / (3 * weight + 3));
  };
  expect_within(1e-3, solve(problem), exact);
}

TEST(MeshSearch, KeepsAWaveThatLongStepsWouldDampAway) {
  const std::vector starts{0, 2, 4};
  const std::vector indices{0, 1, 0, 1};
  const std::vector stiffness{0.1, -30.0, 30.0, 0.1};
  MatrixProblem problem{.order = 1,
                        .stiffness = {2, 2, starts, indices, stiffness},
                        .time = {.end = 10, .scheme = Scheme::l2, .accuracy = 1e-2},
                        .initial = std::vector{1.0, 0.0}};
  const Options ends{.output_times = {0, 10}};
  EXPECT_NEAR(solve(problem, ends).slice(1)[0], std::exp(-1) * std::cos(300), 1e-2);
  EXPECT_NEAR(solve(problem, ends).slice(1)[1], -std::exp(-1) * std::sin(300), 1e-2);
  problem.time = {.end = 10, .steps = 1000};
  EXPECT_THAT(solve(problem, ends).report().notes,
              testing::ElementsAre(HasSubstr("time.accuracy")));
}

TEST(MeshSearch, DoesNotLeapOverANarrowRangeOfU) {
  Problem problem = well_mixed(1, 100, 1e-4);
  problem.nonlinear_source.value = [](Point, double, double u) {
    return 1 - 2 * std::exp(-100 * (u - 3) * (u - 3));
  };
  expect_within(1e-4, solve(problem, {.output_times = {100}}),
                [](double) { return 3 - std::sqrt(std::log(2) / 100); });
  problem.nonlinear_source.value = [](Point, double t, double u) {
    return 1 - (t > 37.2 && t < 37.8 ? u : 0);
  };
  expect_within(1e-4, solve(problem, {.output_times = {100}}),
                [](double) { return 63.2 + 36.2 * std::exp(-0.6); });
  problem.time = {.end = 100, .steps = 100};
  EXPECT_THAT(solve(problem, {.output_times = {100}}).report().notes,
              testing::ElementsAre(HasSubstr("time.accuracy")));
}

TEST(MeshSearch, ChoosesAgainForNewDataAndKeepsItsTimes) {
  Problem problem = well_mixed(0.6, 2, 1e-4);
  problem.reaction = 1;
  problem.initial = 1;
  Solver solver(problem);
  const std::vector<double> times = solver.times();
  std::vector<double> u(solver.solution_size());
  (void)solver.solve_into(u);
  EXPECT_NEAR(u.back(), relaxed(0.6, 2), 1e-4);
  solver.set_source([](Point, double t) { return t > 0.777 ? 3 : 0; });
  const Solution later = solver.solve();
  EXPECT_EQ(later.times(), times);
  expect_within(1e-4, later,
                [](double t) { return relaxed(0.6, t) + 3 * (1 - relaxed(0.6, t - 0.777)); });
}

TEST(MeshSearch, GivesTheSameBitsOnAnyNumberOfThreads) {
  Problem problem = forced(0.5, 24, 0).problem;
  problem.time.accuracy = 1e-3;
  EXPECT_TRUE(std::ranges::equal(solve(problem, {.threads = 1}).values(),
                                 solve(problem, {.threads = 3}).values()));
}

TEST(MeshSearch, ShowsProgressThatNeverFallsAndCanBeCancelled) {
  Problem problem = well_mixed(0.5, 1, 1e-4);
  problem.source = 1;
  std::vector<double> shown;
  Options options{
      .progress = [&](const Progress& now) { return shown.emplace_back(now.fraction) <= 1; }};
  (void)solve(problem, options);
  EXPECT_TRUE(!shown.empty() && std::ranges::is_sorted(shown));
  options.progress = [](const Progress& now) { return now.fraction < 0.5; };
  EXPECT_THROW((void)solve(problem, options), Cancelled);
}

TEST(MeshSearch, SaysWhereAndWhyAnAccuracyCannotBeReached) {
  const auto fails = [](const char* words, auto change) {
    Problem problem = well_mixed(1, 1, 1e-4);
    problem.initial = problem.reaction = 1;
    change(problem);
    EXPECT_THAT([&] { (void)solve(problem); }, ThrowsMessage<AccuracyNotReached>(HasSubstr(words)));
  };
  fails("rounding", [](Problem& p) { p.time.accuracy = 1e-16; });
  fails("set time.scheme to l2", [](Problem& p) { p.time = {.end = 1, .accuracy = 1e-9}; });
  fails("grow too fast", [](Problem& p) { p.reaction = -1e9; });
  fails("too singular at t = 0.5", [](Problem& p) {
    p.source = [](Point, double t) { return 1 / std::abs(t - 0.5); };
    p.time.breaks = {0.5};
  });

  Problem problem = well_mixed(1, 2, 1e-3);
  problem.initial = 1;
  problem.nonlinear_source.value = [](Point, double, double u) { return u * u; };
  EXPECT_THAT([&] { (void)solve(problem); }, testing::Throws<BlowUp>(testing::Property(
                                                 &BlowUp::time, testing::DoubleNear(1, 0.05))));
}

TEST(MeshSearch, RefusesAnAccuracyThatMakesNoSense) {
  const auto refuses = [](const char* words, const Time& time) {
    Problem problem = well_mixed(1, 1, 1e-4);
    problem.time = time;
    EXPECT_THAT([&] { Solver{problem}; }, ThrowsMessage<InvalidInput>(HasSubstr(words)));
  };
  refuses("between 0 and 1", {.end = 1, .accuracy = 0});
  refuses("between 0 and 1", {.end = 1, .accuracy = NAN});
  refuses("in their place", {.end = 1, .steps = 8, .accuracy = 0.1});
  refuses("time.breaks", {.end = 1, .accuracy = 0.1, .breaks = {NAN}});
}

}  // namespace
}  // namespace fracheat::test
