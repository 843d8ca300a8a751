#include <gmock/gmock.h>

#include <algorithm>
#include <map>

#include "tests/common/problems.hpp"

namespace fracheat::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

TEST(StepCheck, IsSilentOnThePapersTables) {
  for (const double order : {0.2, 0.4, 0.6, 0.8}) {
    for (const std::size_t steps : {32, 33, 64, 512}) {
      EXPECT_THAT(solve(relaxation(order, 128, steps).problem).report().notes, IsEmpty());
      EXPECT_THAT(solve(forced(order, 8, steps).problem).report().notes, IsEmpty())
          << order << ", " << steps;
    }
  }
}

TEST(StepCheck, CountsTheFirstStepsOnlyIfTheyAreAskedFor) {
  Example example = relaxation(0.5, 256, 64);
  example.problem.time.grading = 1;
  EXPECT_THAT(solve(example.problem).report().notes, IsEmpty());
  const Options first{.output_times = {0, 1.0 / 64, 1}};
  const Report report = solve(example.problem, first).report();
  EXPECT_THAT(report.notes, ElementsAre(HasSubstr("near t = 0.0156; set time.accuracy")));
  EXPECT_NEAR(report.time.error.value_or(0), example.error(first), 2.5e-3);
  EXPECT_DOUBLE_EQ(report.time.shortest, 1.0 / 64);
}

TEST(StepCheck, JudgesASolutionThatHasDecayedByWhatIsLeft) {
  const Problem problem{.order = 1,
                        .grid = Grid::uniform({0, 1}, 2),
                        .time = {.start = 2020.25, .end = 2030.25, .steps = 1000},
                        .initial = 1.0,
                        .reaction = 1.0,
                        .boundary = Boundary::all(Condition::neumann(0))};
  const Report report = solve(problem, {.output_times = {2030.25}}).report();
  EXPECT_NEAR(report.time.error.value_or(0), std::pow(1.01, -1000) * std::exp(10) - 1, 3e-3);
  EXPECT_THAT(report.notes, ElementsAre(HasSubstr("near t = 2030.25;")));
}

TEST(StepCheck, ChangesNoValueAndCanBeTurnedOff) {
  Problem problem = relaxation(0.5, 16, 40).problem;
  problem.boundary.x_min.value = [](Point, double t) { return std::sin(60 * t); };
  const Solution checked = solve(problem);
  const Solution unchecked = solve(problem, {.check_steps = false});
  EXPECT_THAT(checked.report().notes, ElementsAre(HasSubstr("the error in time")));
  EXPECT_THAT(unchecked.report().notes, IsEmpty());
  EXPECT_TRUE(std::ranges::equal(checked.values(), unchecked.values()));
}

TEST(StepCheck, BorrowsAlgebraicLevelsWithoutChangingTheNextSolve) {
  const auto wave = SpaceTimeFunction::sum({{[](double t) { return std::sin(40 * t); }}});
  Problem problem{.order = 0.7,
                  .grid = Grid({Axis({0, 1}, 24), Axis({0, 1}, 24)}),
                  .time = {.end = 1, .steps = 30},
                  .source = wave,
                  .diffusivity = [](Point p) {
                    return std::sin(23 * p.x) * std::sin(17 * p.y) > 0.3 ? 100 : 0.01;
                  }};
  Problem finer = problem;
  finer.time.steps = 8000;
  const Solution exact = solve(finer, {.output_times = {1}, .check_steps = false});
  for (const Method method : {Method::march, Method::krylov}) {
    Solver solver(problem, {.method = method, .output_times = {1}});
    const Solution first = solver.solve();
    double error = 0;
    double size = 0;
    for (std::size_t i = 0; i < exact.values().size(); ++i) {
      error = std::max(error, std::abs(first.values()[i] - exact.values()[i]));
      size = std::max(size, std::abs(exact.values()[i]));
    }
    EXPECT_NEAR(first.report().time.error.value_or(0), error / size, 0.01);
    EXPECT_GT(error / size, 0.1);
    EXPECT_TRUE(std::ranges::equal(solver.solve().values(), first.values()));
  }
}

TEST(StepCheck, UsesTheBreaksOfNewData) {
  Problem problem = relaxation(0.5, 16, 40).problem;
  Solver solver(problem);
  problem.source = [](Point, double t) { return t > 0.4 && t < 0.400001 ? 1e6 : 0; };
  problem.time.breaks = {0.4, 0.400001};
  solver.set_source(problem.source);
  solver.set_breaks(problem.time.breaks);
  const std::vector<std::string> notes = solver.solve().report().notes;
  EXPECT_THAT(notes, ElementsAre(HasSubstr("time.accuracy")));
  EXPECT_EQ(notes, solve(problem).report().notes);
  EXPECT_THROW(solver.set_breaks({NAN}), InvalidInput);
}

TEST(StepCheck, MeasuresTheErrorOfANonlinearSolution) {
  Problem problem{.order = 1,
                  .grid = Grid::uniform({0, 1}, 4),
                  .time = {.end = 20, .steps = 1000},
                  .initial = 1e-4,
                  .boundary = Boundary::all(Condition::neumann(0)),
                  .nonlinear_source = {[](Point, double, double u) { return u * (1 - u); }}};
  const Solution u = solve(problem);
  const double error = max_error(u, [](Point, double t) { return 1 / (1 + 9999 * std::exp(-t)); });
  EXPECT_NEAR(u.report().time.error.value_or(0), error, 0.2 * error);
  problem.time.scheme = Scheme::l2;
  EXPECT_THAT(solve(problem).report().notes, IsEmpty());
}

TEST(StepCheck, LeavesAHostAloneWhoseDataExistOnlyAtItsNodes) {
  const std::map<double, double> table{{1, 5}, {2, -5}, {3, 5}};
  Problem problem = relaxation(0.5, 8, 1).problem;
  problem.time = {.nodes = {0, 1, 2, 3}};
  problem.source = [&](Point, double t) { return table.at(t); };
  EXPECT_TRUE(
      std::ranges::equal(solve(problem).values(), solve(problem, {.check_steps = false}).values()));
}

TEST(StepCheck, NotesAnIgnitionThatComesTooEarly) {
  const auto burning = [](Point, double, double u) {
    return 1e10 * (2000 - u) * std::exp(-15000 / u);
  };
  const Problem problem{.order = 1,
                        .time = {.end = 100, .steps = 100},
                        .initial = 500.0,
                        .nonlinear_source = {burning}};
  // It is due at t = 12.9, and these steps have it at 11.
  EXPECT_THAT(solve(problem).report().notes, testing::Contains(HasSubstr("the error in time")));
}

}  // namespace
}  // namespace fracheat::test
