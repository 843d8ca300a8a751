#include "tests/multigrid/stage_bench.hpp"

namespace fracheat::test {
namespace {

std::vector<Format> formats_that_smooth_first() {
  std::vector<Format> result = formats();
  std::erase_if(result, [](const Format& format) { return format.cycle.pre == 0; });
  return result;
}

using Defect = EveryFormat;
INSTANTIATE_TEST_SUITE_P(, Defect, testing::ValuesIn(formats_that_smooth_first()));

TEST_P(Defect, IsThatOfTheSmoothedCorrection) {
  on_every_instruction_set([](StageBench& bench) {
    const Waves r = bench.randomise({0, Role::right_side});
    bench.run({bench.plan().residual().end, bench.find("restrict", 1)});
    // It vanishes on the last colour, and so is not kept there.
    bench.expect({0, Role::defect}, bench.plain().defect(0, bench.get({0, Role::correction}), r),
                 {0, bench.plain().hierarchy.levels[0].colour_count - 1});
  });
}

}  // namespace
}  // namespace fracheat::test
