#include "multigrid/kernels/tridiagonal.hpp"

#include <gtest/gtest.h>

#include "tests/multigrid/plain_cycle.hpp"

namespace fracheat::detail {
namespace {

using test::instruction_sets;
using test::random_waves;

TEST(Tridiagonal, RecoversAKnownSolutionForEveryLengthAndKindOfEnd) {
  std::mt19937 random(16);
  for (const InstructionSet set : instruction_sets()) {
    for (std::size_t cells = 2; cells < 70; ++cells) {
      Problem problem{.grid = Grid::uniform({0, 1}, cells),
                      .diffusivity = [](Point p) { return 2 + 0.3 * std::sin(p.x); }};
      problem.boundary = Boundary::all(
          std::array{Condition{}, Condition::robin(2, 0), Condition::periodic()}[random() % 3]);
      const Stencil stencil(problem, serially);
      const SpatialOperator spatial = stencil.spatial_operator();
      const std::vector known = random_waves(random, 1, spatial.size())[1];
      std::vector load = spatial.couplings * known;
      for (std::size_t i = 0; i < load.size(); ++i)
        load[i] = 3 * known[i] + (spatial.diagonal[i] * known[i] - load[i]) / spatial.masses[i];

      Device device(Device::Kind::serial, set);
      const Tridiagonal matrix(stencil, device);
      auto right = matrix.layout().arrange(0.0, serially, [&](std::size_t i) { return load[i]; });
      std::vector<double> u(right.size());
      matrix.solve({3, right, u}, {&device});
      for (std::size_t i = 0; i < load.size(); ++i)
        ASSERT_NEAR(u[matrix.layout().indices[i]], known[i], 1e-12);

      // The same in place, with some steps hidden in the right side.
      RecentSteps recent{.slices = {}, .weights = {}, .count = static_cast<int>(cells % leaf_size)};
      const auto past = random_waves(random, leaf_size, right.size());
      for (int back = 0; back < recent.count; ++back) {
        recent.slices[back] = past[back + 1].data();
        recent.weights[back] = 1.0 / (back + 1);
        for (std::size_t i = 0; i < right.size(); ++i) right[i] += past[back + 1][i] / (back + 1);
      }
      matrix.solve({3, right, right}, {&device}, recent);
      for (std::size_t i = 0; i < load.size(); ++i)
        ASSERT_NEAR(right[matrix.layout().indices[i]], known[i], 1e-12);
    }
  }
}

}  // namespace
}  // namespace fracheat::detail
