#include <algorithm>

#include "tests/multigrid/stage_bench.hpp"

namespace fracheat::test {
namespace {

using Iteration = EveryFormat;
INSTANTIATE_TEST_SUITE_P(, Iteration, testing::ValuesIn(formats()));

TEST_P(Iteration, IsThePlainCycleOnTheResidual) {
  on_every_instruction_set([](StageBench& bench) {
    Waves u = bench.randomise({0, Role::solution});
    const Waves f = bench.randomise({0, Role::forcing});
    bench.run(bench.plan().iteration());
    Waves e = bench.plain().zeros(0);
    bench.plain().run(0, GetParam().cycle, e, bench.plain().residual(u, f));
    for (std::size_t m = 1; m < u.size(); ++m)
      std::ranges::transform(u[m], e[m], u[m].begin(), std::plus{});
    bench.expect({0, Role::solution}, u);
  });
}

}  // namespace
}  // namespace fracheat::test
