// Hosts with threads, floating-point modes and limits of their own.

#include <gmock/gmock.h>
#include <oneapi/tbb/enumerable_thread_specific.h>
#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <cfenv>
#include <thread>

#include <fracheat/fracheat.h>

#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"

namespace fracheat::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr auto thread_limit = tbb::global_control::max_allowed_parallelism;
constexpr std::array methods{Method::wrmg, Method::march};
/// More than most machines that run the tests have cores, so that threads are preempted.
constexpr int many_threads = 12;

bool same(const Solution& a, const Solution& b) {
  return std::ranges::equal(a.values(), b.values());
}

Problem plate(std::size_t cells, std::size_t steps) {
  return {.order = 0.4,
          .grid = Grid::uniform({0, 1}, {0, 1}, cells),
          .time = {.end = 1, .steps = steps},
          .initial = rough};
}

/// A source whose rows are filled by for_each_row(count, fill).
template <class ForEachRow>
SpaceTimeFunction source_by(ForEachRow for_each_row) {
  return SpaceTimeFunction::sum({}, [=](auto times, auto points, std::span<double> values) {
    for_each_row(times.size(), [&](std::size_t m) {
      for (std::size_t i = 0; i < points.size(); ++i)
        values[m * points.size() + i] = std::sin(9 * times[m] + 5 * points[i].x + points[i].y);
    });
  });
}

TEST(Guest, ACallbackMayRunAFlowGraphALoopOrASolve) {
  const tbb::global_control permit(thread_limit, many_threads);
  const auto plainly = [](std::size_t count, auto fill) {
    for (std::size_t m = 0; m < count; ++m) fill(m);
  };
  const std::array sources{
      source_by([](std::size_t count, auto fill) {
        tbb::flow::graph graph;
        tbb::flow::function_node<std::size_t> node(graph, tbb::flow::unlimited, [&](std::size_t m) {
          fill(m);
          std::this_thread::yield();
        });
        for (std::size_t m = 0; m < count; ++m) node.try_put(m);
        graph.wait_for_all();
      }),
      source_by(
          [](std::size_t count, auto fill) { tbb::parallel_for(std::size_t{0}, count, fill); }),
      source_by([&](std::size_t count, auto fill) {
        plainly(count, fill);
        (void)solve(relaxation(0.5, 300, 20).problem);
      })};
  for (const Method method : methods) {
    Problem problem = plate(96, 64);
    problem.source = source_by(plainly);
    Solver solver(problem, {.method = method, .tolerance = 1e-2, .threads = many_threads});
    const Solution expected = solver.solve();
    for (const int i : {0, 1, 2, 0, 0, 0, 0, 0}) {
      solver.set_source(sources[i]);
      EXPECT_TRUE(same(solver.solve(), expected)) << i;
    }
  }
}

TEST(Guest, ASweepMayKeepOneSolverForEachThread) {
  const tbb::global_control permit(thread_limit, many_threads);
  for (const Method method : methods) {
    const Options options{.method = method, .tolerance = 1e-3};
    const double expected = solve(plate(64, 48), options)(48, 30, 30);
    tbb::enumerable_thread_specific<Solver> solvers([&] { return Solver(plate(64, 48), options); });
    tbb::enumerable_thread_specific<int> depths;
    tbb::task_arena(many_threads).execute([&] {
      tbb::parallel_for(0, 96, [&](int i) {
        ASSERT_EQ(++depths.local(), 1) << "a waiting solver took up a task of the host's";
        const double amount = std::exp2(i % 8);
        solvers.local().set_initial([=](Point p) { return amount * rough(p); });
        EXPECT_EQ(solvers.local().solve()(48, 30, 30), amount * expected);
        --depths.local();
      });
    });
  }
}

TEST(Guest, ASolverMadeInALargeArenaSolvesOnAFreshThread) {
  const tbb::global_control permit(thread_limit, 64);
  for (const Method method : methods) {
    Problem problem = plate(150, 20);
    problem.source = [](Point p, double t) { return std::sin(p.x + t); };
    const Options options{.method = method, .tolerance = 1e-2, .trace = true};
    const Solution expected = solve(problem, options);
    Solver solver = tbb::task_arena(64).execute([&] { return Solver(problem, options); });
    std::jthread([&] {
      const Solution u = solver.solve();
      EXPECT_TRUE(same(u, expected));
      for (const TaskRecord& task : u.report().trace) ASSERT_LT(task.thread, u.report().threads);
    });
  }
}

TEST(Guest, NeverLowersTheHostsThreadLimit) {
  const auto limit = [] { return tbb::global_control::active_value(thread_limit); };
  const std::size_t at_first = limit();
  const int threads = static_cast<int>(at_first) + 1;
  std::size_t expected = 0;
  const auto watch = [&](const Progress&) {
    const tbb::global_control set_meanwhile(thread_limit, at_first + 9);
    EXPECT_EQ(limit(), expected);
    return true;
  };
  Solver solver(plate(8, 8), {.threads = threads, .progress = watch});
  EXPECT_EQ(limit(), at_first);
  expected = at_first + 9;
  EXPECT_EQ(solver.solve().report().threads, threads);

  const tbb::global_control hosts(thread_limit, expected = at_first + 5);
  EXPECT_EQ(limit(), expected);
  EXPECT_EQ(solver.solve().report().threads, threads);
}

/// A value from each part of the interface.
std::vector<double> use_everything(int threads) {
  std::vector<double> values;
  const auto keep = [&](std::span<const double> more) {
    values.insert(values.end(), more.begin(), more.end());
  };
  for (const Method method : methods) {
    const Options options{.method = method, .output_times = {0.3, 1}, .threads = threads};
    const Example example = relaxation(0.4, 100, 70);
    const Solution u = solve(example.problem, options);
    keep(u.values());
    values.push_back(max_error(u, example.exact));
    Problem problem = plate(70, 20);
    problem.source = [](Point p, double t) { return std::sin(p.x + t) / 3; };
    keep(solve(problem, options).values());
    problem = plate(12, 20);
    problem.order = 1;
    problem.time.scheme = Scheme::l2;
    problem.initial = [](Point p) { return p.x < 0.5 ? 1 : 0; };
    problem.diffusivity = [](Point p) { return p.y < 0.5 ? 1e-3 : 1; };
    problem.nonlinear_source.value = [](Point, double, double v) {
      return -v * std::sqrt(std::abs(v));
    };
    keep(solve(problem, options).values());
  }
  const std::vector starts{0, 1};
  const std::vector one{1.0};
  const CsrMatrix matrix{1, 1, starts, std::span(starts).first(1), one};
  const Time time{.end = 1, .steps = 70};
  keep(solve(MatrixProblem{.order = 0.5, .stiffness = matrix, .time = time, .initial = 1.0})
           .values());
  History history(0.5, time, one);
  for (std::size_t m = 1; m <= time.steps; ++m) {
    keep(history.prepare(m).history);
    history.commit(m, std::vector{static_cast<double>(m)});
  }
  keep(caputo_derivative(0.3, std::vector{0.0, 0.25, 1.0}, std::vector{1.0, 2.0, 4.0}));
  values.push_back(analyze(relaxation(0.5, 16, 8).problem).two_grid_factor);
  for (const double z : {-30.0, 0.0, 2.0, 1e3}) values.push_back(mittag_leffler(0.5, 0.75, z));
  return values;
}

TEST(Guest, GivesTheSameValuesInAnyRoundingModeAndLeavesThatAlone) {
  const std::vector expected = use_everything(1);
  for (const int mode : {FE_UPWARD, FE_TOWARDZERO}) {
    for (const int threads : {0, 1, 3}) {
      std::fesetround(mode);
      const std::vector found = use_everything(threads);
      EXPECT_EQ(std::fegetround(), mode);
      std::fesetround(FE_TONEAREST);
      EXPECT_TRUE(found == expected) << "on " << threads << " threads";
    }
  }
}

TEST(Guest, RaisesNoFloatingPointException) {
  constexpr int trapped = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
  std::feclearexcept(FE_ALL_EXCEPT);
#ifdef __GLIBC__
  feenableexcept(trapped);
#endif
  (void)use_everything(0);
  (void)use_everything(3);
  EXPECT_EQ(std::fetestexcept(trapped), 0);
  std::fesetenv(FE_DFL_ENV);
}

TEST(Guest, RefusesAnEmptyCallableByName) {
  const auto refuses = [](const std::string& name, auto change) {
    Problem problem = plate(4, 4);
    change(problem);
    EXPECT_THAT([&] { Solver{problem}; },
                ThrowsMessage<InvalidInput>(HasSubstr(name + " is empty")));
  };
  double (*const null)(Point, double) = nullptr;
  const std::function<double(Point, double)> empty;
  refuses("equation.source", [&](Problem& p) { p.source = null; });
  refuses("equation.source", [&](Problem& p) { p.source = empty; });
  refuses("boundary.y_max", [&](Problem& p) { p.boundary.y_max = Condition::neumann(empty); });
  refuses("equation.initial", [](Problem& p) { p.initial = SpaceFunction::Callable(); });
  refuses("equation.reaction", [](Problem& p) { p.reaction = SpaceFunction::Callable(); });
  Solver solver(plate(4, 4));
  EXPECT_THROW(solver.set_source(null), InvalidInput);
  EXPECT_THAT([&] { (void)max_error(solver.solve(), empty); },
              ThrowsMessage<InvalidInput>(HasSubstr("equation.exact is empty")));
}

TEST(Guest, RefusesANegativeCountByName) {
  const auto negative = static_cast<std::size_t>(-3);
  const auto names = [](const std::string& name) {
    return ThrowsMessage<InvalidInput>(HasSubstr(name + " is -3"));
  };
  EXPECT_THAT([&] { (void)plate(negative, 4); }, names("space.cells"));
  EXPECT_THAT([&] { (void)solve(plate(4, negative)); }, names("time.steps"));
  const std::vector one{1.0};
  EXPECT_THAT([&] { History(0.5, {.end = 1, .steps = negative}, one); }, names("time.steps"));
  const MatrixProblem matrices{
      .order = 0.5, .stiffness = {negative, negative}, .time = {.end = 1, .steps = 4}};
  EXPECT_THAT([&] { (void)solve(matrices); }, names("rows of space.stiffness"));

  fracheat_function* function = nullptr;
  EXPECT_EQ(fracheat_function_values(negative, one.data(), &function), FRACHEAT_INVALID_INPUT);
  EXPECT_THAT(fracheat_error_message(), HasSubstr("the size of values is -3"));
}

TEST(Guest, TakesOutputTimesThatMissEitherEndByRounding) {
  Problem problem = relaxation(0.5, 8, 8).problem;
  problem.time = {.start = 0.1, .end = 0.3, .steps = 8};
  for (const Method method : methods) {
    const Solution exact = solve(problem, {.method = method, .output_times = {0.1, 0.3}});
    const Solution rounded =
        solve(problem, {.method = method, .output_times = {0.3 - 0.2, 0.1 + 0.2}});
    EXPECT_TRUE(same(rounded, exact));
    EXPECT_EQ(rounded.times(), exact.times());
  }
  EXPECT_THROW((void)solve(problem, {.output_times = {0.3000001}}), InvalidInput);
}

}  // namespace
}  // namespace fracheat::test
