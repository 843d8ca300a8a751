#include <gmock/gmock.h>

#include <algorithm>
#include <set>

#include <fracheat/fracheat.hpp>

#include "hmatrix/tree/block_tree.hpp"
#include "tests/common/reference_solver.hpp"

namespace fracheat::test {
namespace {

Problem line(std::size_t cells, std::size_t steps) {
  return {.order = 0.4,
          .grid = Grid::uniform({0, 1}, cells),
          .time = {.end = 1, .steps = steps},
          .initial = rough,
          .source = [](Point p, double t) { return p.x * std::sin(40 * t); }};
}

class EachCompression : public testing::TestWithParam<Compression> {
 protected:
  [[nodiscard]] static Options options(std::optional<std::size_t> grain, int threads,
                                       int plan_for) {
    return {.method = Method::wrmg,
            .compression = GetParam(),
            .rank = 24,
            .grain = grain,
            .threads = threads,
            .trace = threads == 1,
            .plan_for = plan_for};
  }
};
INSTANTIATE_TEST_SUITE_P(Tree, EachCompression,
                         testing::Values(Compression::nested, Compression::taylor),
                         [](const auto& test) {
                           return test.param == Compression::nested ? "nested" : "taylor";
                         });

TEST_P(EachCompression, MatchesADirectSolveWithTheSameBitsHoweverItIsCut) {
  for (const std::size_t steps : {1, 16, 17, 64, 531}) {
    Problem problem = line(steps % 2 == 0 ? 20 : 50, steps);
    if (GetParam() == Compression::nested) problem.time.scheme = Scheme::l2;
    const Solution whole = solve(problem, options(steps, 1, 1));
    EXPECT_LT(distance_from_reference(whole, reference_solution(problem)), 1e-8);
    for (const std::size_t grain : {0, 32, 128}) {
      for (const int plan_for : {1, 2, 9, 128}) {
        EXPECT_TRUE(std::ranges::equal(solve(problem, options(grain, 4, plan_for)).values(),
                                       whole.values()))
            << steps << " steps, grain " << grain << ", planned for " << plan_for;
      }
    }
  }
}

TEST_P(EachCompression, HasTasksAtEveryHeightAtGrainZero) {
  const Problem problem = line(20, 512);
  std::set<std::size_t> up;
  std::set<std::size_t> down;
  std::size_t blocks = 0;
  const Report report = solve(problem, options(0, 1, 1)).report();
  for (const TaskRecord& task : report.trace) {
    const std::size_t steps = task.last_step - task.first_step + 1;
    if (task.stage == "sum moments" || task.stage == "merge moments") up.insert(steps);
    if (task.stage == "hand down") down.insert(steps);
    blocks += task.stage == "admissible block" ? 1 : 0;
  }
  EXPECT_THAT(up, testing::ElementsAre(16, 32, 64, 128, 256));
  EXPECT_THAT(down, testing::ElementsAre(32, 64, 128, 256, 512));
  const std::size_t admissible =
      std::ranges::count_if(detail::far_blocks(detail::TimeMesh(problem.time, problem.order), 0),
                            &detail::Block::admissible);
  EXPECT_EQ(blocks, GetParam() == Compression::taylor ? report.iterations * admissible : 0);
}

TEST_P(EachCompression, LetsTheLeavesOfAProductRunAtOnce) {
  const auto trace = solve(line(17, 1024), options(0, 1, 64)).report().trace;
  // The longest chain of tasks up to each, from the start of its iteration.
  std::vector<int> depths;
  int deepest = 0;
  for (const TaskRecord& task : trace) {
    int depth = 0;
    for (const std::size_t before : task.after) depth = std::max(depth, depths[before] + 1);
    depths.push_back(task.stage == "control" ? 0 : depth);
    if (task.stage == "residual") deepest = std::max(deepest, depth);
  }
  constexpr int heights = 6;
  // One task a height on the way down, and one on the way up, which follows its admissible blocks.
  const int tasks = heights * (GetParam() == Compression::taylor ? 3 : 2);
  EXPECT_THAT(deepest, testing::AllOf(testing::Gt(heights), testing::Le(tasks + 2)));
}

}  // namespace
}  // namespace fracheat::test
