#include "engine/graph/task_graph.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>
#include <stdexcept>
#include <thread>
#include <utility>

#include "support/hash.hpp"
#include "tests/common/problems.hpp"

namespace fracheat::detail {
namespace {

TEST(TaskGraph, GivesTheResultOfItsTasksInOrderEvenAfterOneHasThrown) {
  Team team(3);
  team.execute([&] {
    std::mt19937 random(5);
    std::vector<Datum> data(12);
    std::vector<std::uint64_t> values(data.size());
    std::vector<std::uint64_t> expected(data.size());
    bool fails = true;
    TaskGraph graph(team, {}, false);
    for (int task = 0; task < 2000; ++task) {
      const std::size_t from = random() % data.size();
      const std::size_t to = random() % data.size();
      expected[to] = scramble(expected[from] + scramble(expected[to]));
      graph.add({"mix"}, {&data[from]}, {&data[to]}, [&, from, to, task](TaskContext&) {
        if (fails && task == 700) throw std::domain_error("on purpose");
        values[to] = scramble(values[from] + scramble(values[to]));
      });
    }
    TaskContext context{};
    EXPECT_THROW(graph.run(context), std::domain_error);
    fails = false;
    std::ranges::fill(values, 0);
    graph.run(context);
    EXPECT_EQ(values, expected);
  });
}

TEST(TaskGraph, RunsTheCallersTasksOnItsThreadAndBeforeThoseThatOverwriteWhatTheyRead) {
  Team team(3);
  team.execute([&] {
    std::vector<Datum> data(8);
    std::vector<int> values(data.size());
    std::vector<int> seen;
    const auto caller = std::this_thread::get_id();
    TaskGraph graph(team, {}, false);
    for (std::size_t i = 0; i < data.size(); ++i) {
      graph.add_for_caller({"read"}, {&data[i]}, [&, i](TaskContext&) {
        std::this_thread::yield();
        EXPECT_EQ(std::this_thread::get_id(), caller);
        seen.push_back(values[i]);
      });
      graph.add({"write"}, {}, {&data[i]}, [&, i](TaskContext&) { ++values[i]; });
    }
    TaskContext context{};
    for (int run = 0; run < 200; ++run) {
      graph.run(context);
      ASSERT_EQ(std::exchange(seen, {}), std::vector(data.size(), run));
    }
  });
}

/// On one thread the rings hold one leaf, so no task of a leaf may begin before it is recycled.
TEST(WaveformGraph, HoldsEveryTaskBackUntilItsPlaceInTheRingsIsFree) {
  Problem problem = test::forced(0.5, 16, 64).problem;
  problem.nonlinear_source.value = [](Point, double t, double u) { return -t * u * u; };
  const Options options{.method = Method::wrmg, .grain = 0, .threads = 1, .trace = true};
  const std::vector<TaskRecord> trace = solve(problem, options).report().trace;
  const std::set<std::string> outside{"recycle",   "control", "first guess", "forcing",
                                      "linearise", "inspect", "record"};
  std::set<std::string> checked;
  for (const TaskRecord& task : trace) {
    if (task.first_step == 1 || outside.contains(task.stage)) continue;
    checked.insert(task.stage);
    EXPECT_TRUE(std::ranges::any_of(
        task.after,
        [&](std::size_t before) { return trace[before].first_step == task.first_step; }))
        << task.stage << " at step " << task.first_step;
  }
  EXPECT_TRUE(checked.contains("restrict jacobian"));
}

}  // namespace
}  // namespace fracheat::detail
