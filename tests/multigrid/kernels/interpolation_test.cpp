#include "tests/multigrid/stage_bench.hpp"

namespace fracheat::test {
namespace {

using Interpolation = EveryFormat;
INSTANTIATE_TEST_SUITE_P(, Interpolation, testing::ValuesIn(formats()));

TEST_P(Interpolation, AddsTheCoarseCorrectionOnAllLevels) {
  on_every_instruction_set([](StageBench& bench) {
    const Cycle cycle = GetParam().cycle;
    for (std::size_t level = 0; level + 1 < bench.plan().levels.size(); ++level) {
      Waves e = bench.randomise({level, Role::correction});
      if (cycle.pre == 0) e = bench.plain().zeros(level);
      bench.plain().add_interpolated(level, bench.randomise({level + 1, Role::correction}), e);
      const std::size_t stage = bench.find("interpolate", level);
      bench.run({stage, stage + 1});
      // A sweep that follows overwrites the first colour.
      bench.expect({level, Role::correction}, e, {cycle.post > 0 ? 1U : 0U, 1000});
    }
  });
}

}  // namespace
}  // namespace fracheat::test
