#include "tests/multigrid/stage_bench.hpp"

namespace fracheat::test {
namespace {

using CoarsestSolve = EveryFormat;
INSTANTIATE_TEST_SUITE_P(, CoarsestSolve, testing::ValuesIn(formats()));

TEST_P(CoarsestSolve, IsWhatManySweepsComeTo) {
  on_every_instruction_set([](StageBench& bench) {
    const std::size_t level = bench.plan().levels.size() - 1;
    const Waves r = bench.randomise({level, Role::right_side});
    bench.run({bench.find("to modes", level), bench.find("from modes", level) + 1});
    Waves e = bench.plain().zeros(level);
    bench.plain().run(level, {}, e, r);
    bench.expect({level, Role::correction}, e);
  });
}

}  // namespace
}  // namespace fracheat::test
