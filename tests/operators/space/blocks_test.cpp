#include "operators/space/blocks.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace fracheat::detail {
namespace {

/// The points of each rank that has any.
std::vector<std::size_t> checked_sizes(const Blocks& blocks, const Index& shape, int ranks) {
  std::vector<std::size_t> sizes;
  std::size_t sum = 0;
  for (int rank = 0; rank < ranks; ++rank) {
    const Box box = blocks.of(rank);
    for_each_index(box, [&](const Index& at) { ASSERT_EQ(blocks.owner(at), rank); });
    if (box.size() > 0) sizes.push_back(box.size());
    sum += box.size();
  }
  EXPECT_EQ(sum, Box::whole(shape).size());
  return sizes;
}

TEST(Blocks, AreAsNearToCubesAsTheNumberOfRanksAllows) {
  EXPECT_EQ(Blocks({511, 511, 511}, 1000).of(0).shape(), (Index{52, 52, 52}));
  EXPECT_EQ(Blocks({1, 100, 400}, 4).of(3).shape(), (Index{1, 100, 100}));
  EXPECT_EQ(Blocks({1, 255, 255}, 2).of(1).shape(), (Index{1, 127, 255}));
  EXPECT_EQ(Blocks({1, 1, 3}, 4).of(3).size(), 0U);
}

TEST(Blocks, GiveEachPointOneRankAndGatherCoarseLevelsOnFewer) {
  for (const int ranks : {1, 2, 7, 12, 64, 1000}) {
    for (Index shape : {Index{1, 1, 3000}, Index{1, 70, 301}, Index{33, 40, 47}}) {
      Blocks blocks(shape, ranks);
      std::size_t active = checked_sizes(blocks, shape, ranks).size();
      EXPECT_EQ(active, static_cast<std::size_t>(ranks));
      while (Box::whole(shape).size() > 1) {
        std::array<std::vector<std::size_t>, 3> positions;
        for (std::size_t axis = 0; axis < 3; ++axis) {
          for (std::size_t i = shape[axis] > 1 ? 1 : 0; i < shape[axis]; i += 2)
            positions[axis].push_back(i);
          shape[axis] = positions[axis].size();
        }
        blocks = blocks.coarser(positions);
        const std::size_t fewer = checked_sizes(blocks, shape, ranks).size();
        EXPECT_LE(fewer, active);
        EXPECT_LE(fewer, std::max<std::size_t>(Box::whole(shape).size() / 256, 1));
        active = fewer;
      }
    }
  }
}

}  // namespace
}  // namespace fracheat::detail
