#include "tests/multigrid/stage_bench.hpp"

namespace fracheat::test {
namespace {

using Correction = EveryFormat;
INSTANTIATE_TEST_SUITE_P(, Correction, testing::ValuesIn(formats()));

TEST_P(Correction, IsAddedToTheSolutionAndBothAreMeasured) {
  on_every_instruction_set([](StageBench& bench) {
    Waves u = bench.randomise({0, Role::solution});
    const Waves e = bench.randomise({0, Role::correction});
    detail::Norms norms;
    for (std::size_t m = 1; m < u.size(); ++m) {
      for (std::size_t i = 0; i < u[m].size(); ++i) {
        norms = {std::max(norms.correction, std::abs(e[m][i])),
                 std::max(norms.solution, std::abs(u[m][i] += e[m][i]))};
      }
    }
    const std::size_t stage = bench.find("correct", 0);
    bench.run({stage, stage + 1});
    bench.expect({0, Role::solution}, u);
    EXPECT_NEAR(bench.norms().correction, norms.correction, 1e-6);
    EXPECT_NEAR(bench.norms().solution, norms.solution, 1e-6);
  });
}

}  // namespace
}  // namespace fracheat::test
