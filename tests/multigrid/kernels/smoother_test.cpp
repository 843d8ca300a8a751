#include "tests/multigrid/stage_bench.hpp"

namespace fracheat::test {
namespace {

using Smoother = EveryFormat;
INSTANTIATE_TEST_SUITE_P(, Smoother, testing::ValuesIn(formats()));

TEST_P(Smoother, IsGaussSeidelByColoursOnTheTwoFinestLevels) {
  on_every_instruction_set([](StageBench& bench) {
    for (const std::size_t level : {0, 1}) {
      const Waves r = bench.randomise({level, Role::right_side});
      // The sweeps before the restriction start from zero, whatever the field holds.
      Waves e = bench.plain().zeros(level);
      bench.randomise({level, Role::correction});
      const std::size_t first =
          level == 0 ? bench.plan().residual().end : bench.find("restrict", level) + 1;
      bench.run({first, bench.find("restrict", level + 1)});
      for (int sweep = 0; sweep < GetParam().cycle.pre; ++sweep) bench.plain().smooth(level, e, r);
      if (GetParam().cycle.pre > 0) bench.expect({level, Role::correction}, e);
    }
  });
}

TEST_P(Smoother, GoesOnFromAnyCorrection) {
  on_every_instruction_set([](StageBench& bench) {
    const Waves r = bench.randomise({0, Role::right_side});
    Waves e = bench.randomise({0, Role::correction});
    bench.run({bench.find("interpolate", 0) + 1, bench.find("correct", 0)});
    for (int sweep = 0; sweep < GetParam().cycle.post; ++sweep) bench.plain().smooth(0, e, r);
    bench.expect({0, Role::correction}, e);
  });
}

}  // namespace
}  // namespace fracheat::test
