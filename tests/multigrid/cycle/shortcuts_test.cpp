#include "multigrid/cycle/shortcuts.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "hmatrix/tree/cluster_tree.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::detail {
namespace {

TEST(PointwiseLeaves, BeginAfterTheLastStepWhoseDiagonalMatters) {
  std::vector<double> nodes{0};
  for (int m = 1; m <= 200; ++m)
    nodes.push_back(nodes.back() + (m == 70 ? 1e-5 : m == 120 ? 5e-4 : 0.1));
  // At order 1 the diagonal of R is 1 over the step, and that of A is 2 over the cell's square.
  const Caputo caputo = test::make_caputo(1, {.nodes = nodes});
  const Problem problem{.grid = Grid::uniform({0, 1}, 512)};
  const Plan plan(Hierarchy(Stencil(problem, serially), {}, serially), {}, Plan::Unknown::waveform);
  EXPECT_EQ(find_pointwise_leaves(plan, caputo), (std::vector<std::size_t>{5, 8, 8, 8}));
}

/// A letter for each iteration: F where its residual is fresh, and u where it is updated.
std::string schedule(double factor, double tolerance, int most_iterations) {
  ResidualUpdates updates(tolerance, most_iterations);
  std::string letters;
  for (Convergence so_far(0); so_far.iterations() < most_iterations;) {
    updates.advance(so_far);
    letters += updates.is_fresh() ? 'F' : 'u';
    so_far.observe({std::pow(factor, so_far.iterations()), 1, 0, !updates.is_fresh()});
    if (so_far.error() <= tolerance) break;
  }
  return letters;
}

TEST(ResidualUpdates, AreFewInARowAndNeverLast) {
  EXPECT_EQ(schedule(0.1, 1e-9, 100), "FuuuFuuuFF");
  for (const double factor : {0.001, 0.03, 0.3, 0.7, 0.95, 1.1}) {
    for (const int most : {1, 2, 3, 7, 100}) {
      const std::string letters = schedule(factor, 1e-9, most);
      EXPECT_EQ(letters.back(), 'F') << letters;
      EXPECT_EQ(letters.find("uuuuuuu"), std::string::npos) << letters;
    }
  }
}

}  // namespace
}  // namespace fracheat::detail
