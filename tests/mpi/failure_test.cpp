#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "tests/common/problems.hpp"
#include "tests/mpi/world.hpp"

namespace fracheat::test {
namespace {

using testing::HasSubstr;
using testing::Throws;
using testing::ThrowsMessage;

class Failures : public testing::TestWithParam<Method> {
 protected:
  [[nodiscard]] auto solving() {
    return [this] { (void)solve(problem, options); };
  }

  Problem problem = relaxation(0.5, 600, 40).problem;
  Options options = everywhere({.method = GetParam(), .threads = 1});
};

INSTANTIATE_TEST_SUITE_P(, Failures, testing::Values(Method::wrmg, Method::march));

TEST_P(Failures, InTheDataOfOneRankReachAll) {
  const auto spoilt = [](Point p) { return p.x > 3.1 ? NAN : 1; };
  const Problem sound = problem;
  problem.initial = spoilt;
  EXPECT_THAT(solving(),
              ThrowsMessage<InvalidInput>(HasSubstr("equation.initial is nan at x = 3.1")));
  problem = sound;
  problem.source = [=](Point p, double) { return spoilt(p); };
  EXPECT_THAT(solving(), ThrowsMessage<InvalidInput>(HasSubstr("equation.source is nan")));
  problem = sound;
  problem.diffusivity = [](Point p) { return 3.1 - p.x; };
  EXPECT_THAT(solving(), ThrowsMessage<InvalidInput>(HasSubstr("must be positive")));
  problem = sound;
  problem.boundary.x_max.value = [](Point, double t) { return t < 1 ? 0 : NAN; };
  EXPECT_THAT(solving(), ThrowsMessage<InvalidInput>(HasSubstr("boundary.x_max is nan")));
}

TEST_P(Failures, OfACallbackKeepTheirTypeOnItsRankAndLeaveTheSolverAsNew) {
  bool fails = true;
  problem.nonlinear_source.value = [&](Point, double t, double u) {
    if (fails && is_last() && t > 0.5) throw std::domain_error("the host's own");
    return -u * u;
  };
  Solver solver(problem, options);
  const auto attempt = [&] { (void)solver.solve(); };
  if (is_last()) {
    EXPECT_THAT(attempt, Throws<std::domain_error>());
  } else {
    EXPECT_THAT(attempt, ThrowsMessage<Error>("the host's own"));
  }
  fails = false;
  const Solution u = solver.solve();
  EXPECT_TRUE(std::ranges::equal(u.values(), solve(problem, options).values()));
}

TEST_P(Failures, IncludeOneRankThatCancels) {
  for (const std::size_t cycle : {1, 2}) {
    if (is_last()) options.progress = [=](const Progress& now) { return now.count < cycle; };
    EXPECT_THAT(solving(), Throws<Cancelled>());
  }
}

TEST_P(Failures, ToConvergeOrToStayFiniteAreThoseOfOneProcess) {
  problem.grid = Grid::uniform({0, 3}, {0, 3}, 40);
  const auto expect_as_alone = [&] {
    Options alone = options;
    alone.communicator = {};
    std::string message = "none";
    try {
      (void)solve(problem, alone);
    } catch (const Error& error) {
      message = error.what();
    }
    EXPECT_THAT(solving(), ThrowsMessage<Error>(message));
  };
  options.max_iterations = 1;
  expect_as_alone();
  EXPECT_THAT(solving(), Throws<NotConverged>());

  options.max_iterations = 100;
  problem.nonlinear_source.value = [](Point p, double, double u) {
    return p.x > 2.5 ? 100 * std::exp(u) : 0;
  };
  expect_as_alone();
}

TEST_P(Failures, IncludeRanksThatWereGivenDifferentProblems) {
  const auto expect_refusal = [&](const char* name, auto change) {
    const Problem sound = problem;
    const Options usual = options;
    if (is_last()) change();
    EXPECT_THAT(solving(), ThrowsMessage<InvalidInput>(HasSubstr(name)));
    problem = sound;
    options = usual;
  };
  expect_refusal("the time mesh is different", [&] { ++problem.time.steps; });
  expect_refusal("the grid is different", [&] { problem.grid = Grid::uniform({0, 1}, 600); });
  expect_refusal("equation.order is different", [&] { problem.order = 0.6; });
  expect_refusal("a face is different", [&] { problem.boundary.x_max = Condition::neumann(0); });
  expect_refusal("equation.diffusivity is different", [&] { problem.diffusivity = 2.0; });
  expect_refusal("solver.tolerance is different", [&] { options.tolerance = 1e-6; });
  expect_refusal("solver.tolerance is 2", [&] { options.tolerance = 2; });
}

TEST_P(Failures, IncludeAListOfTheWrongSizeOnOneRank) {
  Solver solver(problem, options);
  const std::size_t extra = is_last() ? 1 : 0;
  EXPECT_THROW(solver.set_initial(std::vector(solver.part().size() + extra, 1.0)), InvalidInput);
  std::vector<double> u(solver.solution_size() + extra);
  EXPECT_THROW(solver.solve_into(u), InvalidInput);
  EXPECT_LT(max_error(solver.solve(), relaxation(0.5, 600, 40).exact), 1e-2);
}

TEST_P(Failures, IncludeWhatCannotBeSplit) {
  EXPECT_THROW((void)as_communicator(MPI_COMM_NULL), InvalidInput);
  problem.grid = Grid::uniform({0, 1}, {0, 1}, {0, 1}, 100000);
  EXPECT_THAT(solving(), Throws<TooLarge>());
}

}  // namespace
}  // namespace fracheat::test
