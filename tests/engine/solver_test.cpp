#include <fracheat/solver.hpp>

#include <gmock/gmock.h>

#include <atomic>
#include <cstring>
#include <set>
#include <thread>

#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"

namespace fracheat::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

bool same_bits(const Solution& a, const Solution& b) {
  return a.values().size() == b.values().size() &&
         std::memcmp(a.values().data(), b.values().data(), a.values().size_bytes()) == 0;
}

Problem box(std::size_t dimension, std::size_t cells, std::size_t steps) {
  return {.order = 0.4,
          .grid = Grid(std::vector(dimension, Axis({0, 1}, cells))),
          .time = {.end = 1, .steps = steps},
          .initial = rough,
          .source = [](Point p, double t) { return p.x * t; }};
}

class EachMethod : public testing::TestWithParam<Method> {};
INSTANTIATE_TEST_SUITE_P(Solver, EachMethod, testing::Values(Method::wrmg, Method::march),
                         [](const auto& test) {
                           return test.param == Method::wrmg ? "wrmg" : "march";
                         });

TEST_P(EachMethod, GivesTheSameBitsOnAnyNumberOfThreadsAndEitherBackEnd) {
  Problem layered = box(2, 130, 20);
  layered.diffusivity = [](Point p) { return p.x + p.y > 0.9 ? 100 : 1; };
  for (const Problem& problem :
       {box(1, 5000, 150), box(1, 20, 9000), box(2, 270, 35), box(3, 42, 18), layered}) {
    const Solution one = solve(problem, {.method = GetParam(), .threads = 1});
    for (const int threads : {2, 8}) {
      const Solution many = solve(problem, {.method = GetParam(), .threads = threads});
      EXPECT_EQ(many.report().threads, threads);
      EXPECT_TRUE(same_bits(one, many))
          << problem.grid.size() << " nodes, " << threads << " threads";
    }
    EXPECT_TRUE(same_bits(one, solve(problem, {.method = GetParam(), .backend = Backend::kokkos})));
  }
}

TEST_P(EachMethod, GivesTheSameBitsFromThePlanForAnyNumberOfThreads) {
  for (const Problem& problem : {box(1, 3000, 150), box(2, 150, 70), box(3, 30, 18)}) {
    const Solution own = solve(problem, {.method = GetParam(), .threads = 2});
    for (const int threads : {5, 128}) {
      const Solution u = solve(problem, {.method = GetParam(), .threads = 3, .plan_for = threads});
      EXPECT_TRUE(same_bits(own, u)) << problem.grid.size() << " nodes, " << threads << " threads";
      EXPECT_EQ(u.report().tasks,
                solve(problem, {.method = GetParam(), .threads = threads}).report().tasks);
    }
  }
  EXPECT_THAT([] { (void)solve(box(1, 8, 8), {.plan_for = -1}); },
              ThrowsMessage<InvalidInput>(HasSubstr("plan_for")));
}

TEST_P(EachMethod, TracesItsSetUpAsTasksWithItsFirstSolveAlone) {
  Solver solver(box(2, 200, 200),
                {.method = GetParam(), .threads = 1, .trace = true, .plan_for = 8});
  const auto parallel_stages = [](const Solution& u) {
    std::set<std::string> stages;
    for (const TaskRecord& task : u.report().trace) {
      if (task.tile > 0) stages.insert(task.stage);
    }
    return stages;
  };
  EXPECT_THAT(parallel_stages(solver.solve()),
              testing::IsSupersetOf({"weights and bases", "sampling", "packing", "first touch"}));
  EXPECT_FALSE(parallel_stages(solver.solve()).contains("weights and bases"));
}

TEST(Solver, TheGrainChangesTheTasksAndNotTheBits) {
  const Problem problem = box(2, 40, 200);
  const Solution whole = solve(problem, {.grain = 200});
  const Solution leaves = solve(problem, {.grain = 0, .threads = 8});
  EXPECT_GT(leaves.report().tasks, 4 * whole.report().tasks);
  EXPECT_TRUE(same_bits(whole, leaves));
}

TEST_P(EachMethod, GivesWhatAFreshSolverDoesWhenUsedAgainAfterAnyFailure) {
  enum class Trouble { none, exception, overflow, cancel };
  for (const std::size_t dimension : {1, 2}) {
    std::atomic trouble = Trouble::none;
    Problem problem = box(dimension, 30, 70);
    problem.diffusivity = 1e-3;
    problem.time.end = 1e3;
    problem.source = [&](Point p, double t) {
      if (t > 500 && trouble == Trouble::exception) throw std::domain_error("the host's");
      return t > 500 && trouble == Trouble::overflow ? 1.7e308 : p.x;
    };
    const Options options{.method = GetParam(), .threads = 4, .progress = [&](const Progress&) {
                            return trouble != Trouble::cancel;
                          }};
    const Solution fresh = solve(problem, options);
    Solver solver(problem, options);
    const auto recovers = [&] {
      trouble = Trouble::none;
      return same_bits(solver.solve(), fresh);
    };
    EXPECT_TRUE(recovers());
    EXPECT_TRUE(recovers());
    trouble = Trouble::exception;
    EXPECT_THROW((void)solver.solve(), std::domain_error);
    EXPECT_TRUE(recovers());
    trouble = Trouble::overflow;
    EXPECT_THROW((void)solver.solve(), BlowUp);
    EXPECT_TRUE(recovers());
    trouble = Trouble::cancel;
    EXPECT_THROW((void)solver.solve(), Cancelled);
    EXPECT_TRUE(recovers());
  }
}

TEST_P(EachMethod, ThrowsWhenItDoesNotConverge) {
  try {
    (void)solve(box(2, 32, 8), {.method = GetParam(), .max_iterations = 2});
    FAIL() << "a quiet answer";
  } catch (const NotConverged& error) {
    EXPECT_EQ(error.iterations(), 2);
    EXPECT_GT(error.reached(), 1e-9);
  }
}

TEST_P(EachMethod, SolvesAProblemThatIsZeroThroughout) {
  const Solution u = solve(
      {.order = 0.5, .grid = Grid::uniform({0, 1}, {0, 1}, 20), .time = {.end = 1, .steps = 20}},
      {.method = GetParam()});
  EXPECT_THAT(std::vector(u.values().begin(), u.values().end()), testing::Each(0));
}

TEST_P(EachMethod, ReportsProgressOnTheCallingThread) {
  std::vector<double> fractions;
  const auto caller = std::this_thread::get_id();
  (void)solve(box(2, 20, 50),
              {.method = GetParam(), .threads = 4, .progress = [&](const Progress& progress) {
                 EXPECT_EQ(std::this_thread::get_id(), caller);
                 fractions.push_back(progress.fraction);
                 return true;
               }});
  ASSERT_GT(fractions.size(), 2U);
  EXPECT_TRUE(std::ranges::is_sorted(fractions));
  EXPECT_EQ(fractions.back(), 1);
}

TEST_P(EachMethod, TracesEachTaskAfterThoseThatItWaitsFor) {
  const auto trace =
      solve(box(2, 200, 40), {.method = GetParam(), .threads = 3, .trace = true}).report().trace;
  std::set<std::string> stages;
  for (std::size_t i = 0; i < trace.size(); ++i) {
    stages.insert(trace[i].stage);
    EXPECT_TRUE(1 <= trace[i].first_step && trace[i].first_step <= trace[i].last_step &&
                trace[i].last_step <= 40);
    for (const std::size_t before : trace[i].after) {
      ASSERT_LT(before, i);
      EXPECT_LE(trace[before].start + trace[before].seconds, trace[i].start + 1e-12);
    }
  }
  EXPECT_THAT(stages, testing::IsSupersetOf(
                          {"residual", "relax red", "relax black", "interpolate", "record"}));
}

TEST(Solver, AStageStartsOnEarlyTimesBeforeTheStageBeforeItReachesLateOnes) {
  const auto trace =
      solve(box(1, 64, 256), {.grain = 0, .threads = 2, .trace = true}).report().trace;
  const auto first_correction = std::ranges::find(trace, "correct", &TaskRecord::stage);
  ASSERT_NE(first_correction, trace.end());
  EXPECT_TRUE(std::none_of(trace.begin(), first_correction, [](const TaskRecord& task) {
    return task.stage == "residual" && task.last_step == 256;
  }));
}

TEST(Solver, AutomaticMarchesUnlessAnOptionCallsForWaveforms) {
  const auto method = [](const Problem& problem, const Options& options = {}) {
    return solve(problem, options).report().method;
  };
  Problem problem = box(2, 20, 4);
  EXPECT_EQ(method(box(1, 20, 4)), Method::march);
  EXPECT_EQ(method(problem), Method::march);
  EXPECT_EQ(method(problem, {.cycle = Cycle{}}), Method::wrmg);
  problem.diffusivity = [](Point p) { return p.x < 0.5 ? 1 : 100; };
  EXPECT_EQ(method(problem), Method::march);
  EXPECT_EQ(method(problem, {.grain = 16}), Method::wrmg);
}

TEST(Solver, RefusesBadInputByName) {
  const auto refuses = [](const std::string& text, auto change) {
    Problem problem = box(2, 8, 8);
    Options options;
    change(problem, options);
    EXPECT_THAT([&] { (void)solve(problem, options); },
                ThrowsMessage<InvalidInput>(HasSubstr(text)));
  };
  refuses("equation.order is missing", [](Problem& p, Options&) { p.order = {}; });
  refuses("space.x is missing", [](Problem& p, Options&) { p.grid = {}; });
  refuses("equation.diffusivity is -1 at x = 0.5", [](Problem& p, Options&) {
    p.diffusivity = [](Point at) { return at.x > 0.5 ? -1 : 1; };
  });
  refuses("equation.diffusivity is a list of 3",
          [](Problem& p, Options&) { p.diffusivity = std::vector(3, 1.0); });
  refuses("equation.initial is a list of 3",
          [](Problem& p, Options&) { p.initial = std::vector(3, 1.0); });
  refuses("equation.initial is inf at x = 0",
          [](Problem& p, Options&) { p.initial = [](Point at) { return 1 / at.x; }; });
  refuses("equation.source is nan at", [](Problem& p, Options&) {
    p.source = [](Point, double t) { return std::sqrt(0.5 - t); };
  });
  refuses("equation.reaction is -1000", [](Problem& p, Options&) { p.reaction = -1000.0; });
  refuses("boundary.y_max is periodic on its own",
          [](Problem& p, Options&) { p.boundary.y_max = Condition::periodic(); });
  refuses("boundary.x_min.robin is -1",
          [](Problem& p, Options&) { p.boundary.x_min = Condition::robin(-1, 0); });
  refuses("solver.tolerance is 0", [](Problem&, Options& o) { o.tolerance = 0; });
  refuses("solver.post is 0", [](Problem&, Options& o) { o.cycle = {.pre = 0, .post = 0}; });
  refuses("solver.method is march",
          [](Problem&, Options& o) { o = {.method = Method::march, .cycle = Cycle{}}; });
  refuses("output.times is 2", [](Problem&, Options& o) { o.output_times = {0.5, 2}; });
}

TEST(Solver, RefusesWhatCannotFitBeforeAllocatingIt) {
  for (const Method method : {Method::automatic, Method::wrmg}) {
    EXPECT_THROW(Solver(box(3, 100000, 4), {.method = method}), TooLarge);
    EXPECT_THROW(Solver(box(1, 4, std::size_t{1} << 62), {.method = method}), TooLarge);
  }
}

TEST(Solution, RefusesAnIndexOutOfRange) {
  const Solution u = solve(box(2, 4, 3));
  EXPECT_EQ(u(3, 2, 1), u.slice(3)[11]);
  EXPECT_THROW((void)u(4, 0), InvalidInput);
  EXPECT_THROW((void)u(0, 0, 5), InvalidInput);
  EXPECT_THROW((void)u(0, 0, 0, 1), InvalidInput);
}

}  // namespace
}  // namespace fracheat::test
