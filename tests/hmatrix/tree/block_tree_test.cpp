#include "hmatrix/tree/block_tree.hpp"

#include <gtest/gtest.h>

#include "tests/common/reference_time.hpp"

namespace fracheat::detail {
namespace {

TEST(ClusterTree, AGrainSelectsNodesOfTheTree) {
  const ClusterTree tree(1000);
  EXPECT_EQ(tree.span_within(0), 1U);
  EXPECT_EQ(tree.span_within(100), 4U);
  EXPECT_EQ(tree.span_within(1000), 63U);
  const auto [early, late] = ClusterTree::children(tree.root());
  EXPECT_EQ(tree.span_within(512), early.end);
  EXPECT_EQ(tree.rows(late).first, 513U);
  EXPECT_EQ(tree.rows(late).end, 1001U);
}

TEST(BlockTree, BlocksTileTheFarFieldAndLowRankOnesAreWellSeparated) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 30; ++trial) {
    const TimeMesh mesh(test::random_time(random, 1 + random() % 700), 0.4);
    const ClusterTree tree(mesh.steps());
    const std::size_t delay = trial % 2;
    std::vector covered(tree.leaves(), std::vector(tree.leaves(), 0));
    for (const auto [rows, columns, admissible] : far_blocks(mesh, delay)) {
      for (auto i = rows.first; i < rows.end; ++i) {
        for (auto j = columns.first; j < columns.end; ++j) ++covered[i][j];
      }
      const Range steps = tree.rows(rows);
      const double diameter = mesh.between(steps.first, steps.end - 1);
      EXPECT_EQ(admissible, diameter <= mesh.between(columns.end * leaf_size - 1, steps.first));
      EXPECT_TRUE(admissible || (rows.size() == 1 && columns.size() == 1));
    }
    for (std::size_t i = 0; i < tree.leaves(); ++i) {
      for (std::size_t j = 0; j < tree.leaves(); ++j)
        ASSERT_EQ(covered[i][j], j + delay < i ? 1 : 0);
    }
  }
}

}  // namespace
}  // namespace fracheat::detail
