#include "tests/multigrid/stage_bench.hpp"

namespace fracheat::test {
namespace {

using Restriction = EveryFormat;
INSTANTIATE_TEST_SUITE_P(, Restriction, testing::ValuesIn(formats()));

TEST_P(Restriction, IsTheAdjointOfInterpolationBetweenAllLevels) {
  on_every_instruction_set([](StageBench& bench) {
    for (std::size_t level = 0; level + 1 < bench.plan().levels.size(); ++level) {
      const std::size_t stage = bench.find("restrict", level + 1);
      const detail::Field from = bench.plan().stages[stage].in;
      Waves defect = bench.randomise(from);
      const int last = static_cast<int>(bench.plain().hierarchy.levels[level].colour_count) - 1;
      for (std::size_t i = 0; i < defect[0].size() && GetParam().cycle.pre == 1; ++i) {
        if (bench.colour(level, i) != last) continue;
        for (std::vector<double>& step : defect) step[i] = 0;
      }
      bench.set(from, defect);
      bench.run({stage, stage + 1});
      bench.expect({level + 1, Role::right_side}, bench.plain().restricted(level, defect));
    }
  });
}

TEST(Jacobian, ReachesEveryCoarseLevelAsAWeightedMean) {
  for (const Format& format : formats()) {
    if (!format.has_jacobian) continue;
    const StageBench bench(format, detail::best_instruction_set());
    for (std::size_t level = 1; level < bench.plan().levels.size(); ++level)
      bench.expect({level, Role::jacobian}, bench.plain().jacobians[level]);
  }
}

}  // namespace
}  // namespace fracheat::test
