// What a solve says where it cannot give what was asked for.

#include <gmock/gmock.h>

#include <algorithm>

#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"

namespace fracheat::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

const std::vector starts{0, 2, 5, 7};
const std::vector indices{0, 1, 0, 1, 2, 1, 2};

MatrixProblem three_unknowns(const std::vector<double>& values, double end = 1) {
  return {.order = 0.5,
          .stiffness = {3, 3, starts, indices, values},
          .time = {.end = end, .steps = 40},
          .initial = rough};
}

TEST(Notes, EveryMethodSaysWhenRoundingKeepsItFromTheTolerance) {
  const auto expect_note = [](const auto& problem, Method method) {
    const Report report = solve(problem, {.method = method, .tolerance = 1e-18}).report();
    EXPECT_THAT(report.notes, Contains(testing::ContainsRegex("may be about [0-9.]+e-1[456] ")));
    EXPECT_THAT(solve(problem, {.method = method}).report().notes, IsEmpty());
  };
  for (const Method method : {Method::wrmg, Method::march}) {
    for (Problem problem : {relaxation(0.5, 40, 40).problem, forced(0.5, 12, 40).problem}) {
      expect_note(problem, method);
      problem.nonlinear_source.value = [](Point, double, double u) { return -u * u * u / 9; };
      expect_note(problem, method);
    }
  }
  expect_note(three_unknowns({2, -1, -1, 2, -1, -1, 2}), Method::march);
}

TEST(Notes, TaylorBlocksSayWhenTheirRankIsTooLow) {
  const Problem problem = relaxation(0.5, 8, 200).problem;
  Options options{.compression = Compression::taylor};
  EXPECT_THAT(solve(problem, options).report().notes, IsEmpty());
  options.rank = 5;
  EXPECT_THAT(solve(problem, options).report().notes, Contains(HasSubstr("raise solver.rank")));
}

TEST(Notes, AStiffnessOfTheWrongSignIsNamed) {
  const std::vector<double> negated{-200, 100, 100, -200, 100, 100, -200};
  EXPECT_THAT([&] { (void)solve(three_unknowns(negated)); },
              testing::ThrowsMessage<InvalidInput>(HasSubstr("multiply it by -1")));
  EXPECT_THAT(solve(three_unknowns(negated, 1e-5)).report().notes,
              Contains(HasSubstr("multiply it by -1")));
  const std::vector<double> growth{-1, -0.1, -0.1, -1, -0.1, -0.1, -1};
  EXPECT_THAT(solve(three_unknowns(growth)).report().notes, IsEmpty());
}

std::vector<double> equally_spaced(int count) {
  std::vector<double> times;
  for (int i = 0; i <= count; ++i) times.push_back(static_cast<double>(i) / count);
  return times;
}

TEST(OutputTimes, DoNotOvershootAfterAJumpInTheData) {
  const auto pulse = [](Point, double t) { return t >= 0.3 && t < 0.5 ? 1 : 0; };
  for (const double order : {0.1, 0.3, 0.6}) {
    const Problem problem{.order = order,
                          .grid = Grid::uniform({0, 1}, 100),
                          .time = {.end = 1, .steps = 100, .scheme = Scheme::l2},
                          .boundary = {Condition::dirichlet(pulse), Condition::neumann(0)}};
    for (const Method method : {Method::wrmg, Method::march}) {
      const auto [least, greatest] = std::ranges::minmax(
          solve(problem, {.method = method, .output_times = equally_spaced(1000)}).values());
      EXPECT_TRUE(least > -1e-9 && greatest < 1 + 1e-9) << least << " to " << greatest;
    }
  }
}

TEST(OutputTimes, KeepTheThirdOrderOfL2ThroughSmoothPeaks) {
  const auto error = [](std::size_t steps) {
    // The derivative of so low an order is u - u(0), and the scheme's own error is negligible.
    const auto wave = [](Point, double t) { return std::sin(20 * t); };
    const Problem problem{.order = 1e-9,
                          .grid = Grid::uniform({0, 1}, 2),
                          .time = {.end = 1, .steps = steps, .grading = 1, .scheme = Scheme::l2},
                          .source = wave,
                          .boundary = Boundary::all(Condition::neumann(0))};
    return max_error(solve(problem, {.output_times = equally_spaced(9973)}), wave);
  };
  EXPECT_NEAR(std::log2(error(200) / error(400)), 3, 0.1);
}

}  // namespace
}  // namespace fracheat::test
