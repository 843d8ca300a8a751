#include "tests/multigrid/stage_bench.hpp"

namespace fracheat::test {
namespace {

using Residual = EveryFormat;
INSTANTIATE_TEST_SUITE_P(, Residual, testing::ValuesIn(formats()));

TEST_P(Residual, IsThatOfTheDenseTimeOperator) {
  on_every_instruction_set([](StageBench& bench) {
    const Waves u = bench.randomise({0, Role::solution});
    const Waves f = bench.randomise({0, Role::forcing});
    bench.run(bench.plan().residual());
    bench.expect({0, Role::right_side}, bench.plain().residual(u, f));
  });
}

using UpdatedResidual = EveryFormat;
INSTANTIATE_TEST_SUITE_P(, UpdatedResidual,
                         testing::Values(Format{.storage = Format::Storage::waveforms,
                                                .space = Format::Space::square,
                                                .is_single = true,
                                                .updates_residual = true}));

TEST_P(UpdatedResidual, IsThatOfTheNewIterate) {
  on_every_instruction_set([](StageBench& bench) {
    const Waves r = bench.randomise({0, Role::right_side});
    const Waves e = bench.randomise({0, Role::correction});
    const std::size_t stage = bench.plan().update_stage.value();
    bench.run({stage, stage + 1});
    bench.expect({0, Role::right_side}, bench.plain().residual(e, r));
  });
}

}  // namespace
}  // namespace fracheat::test
