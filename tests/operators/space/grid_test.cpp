#include <fracheat/grid.hpp>

#include <gmock/gmock.h>

#include <cmath>

#include <fracheat/errors.hpp>

namespace fracheat {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Grid, EndsOfAnAxisAreExact) {
  const Axis axis({0.1, 0.7}, 97);
  EXPECT_EQ(axis[0], 0.1);
  EXPECT_EQ(axis[97], 0.7);
}

TEST(Grid, NumbersNodesWithTheLastAxisFastest) {
  const Grid grid({Axis({0, 2}, 2), Axis({0, 30}, 3), Axis(std::vector{1.0, 2.0, 4.0})});
  ASSERT_EQ(grid.size(), 36U);
  const Point p = grid.point((1 * 4 + 3) * 3 + 2);
  EXPECT_EQ(p.x, 1);
  EXPECT_EQ(p.y, 30);
  EXPECT_EQ(p.z, 4);
}

TEST(Grid, RefusesBadAxesWithTheCause) {
  EXPECT_THAT([] { Axis({0, 1}, 1); }, ThrowsMessage<InvalidInput>(HasSubstr("space.cells is 1")));
  EXPECT_THAT([] { Axis({1, 0}, 4); }, ThrowsMessage<InvalidInput>(HasSubstr("[1, 0]")));
  EXPECT_THAT([] { Axis({0, NAN}, 4); }, ThrowsMessage<InvalidInput>(HasSubstr("finite")));
  const std::vector backwards{0.0, 2.0, 1.0};
  EXPECT_THAT([&] { Axis{backwards}; }, ThrowsMessage<InvalidInput>(HasSubstr("1 at index 2")));
}

TEST(Grid, RefusesANumberOfNodesThatOverflows) {
  const Interval unit{0, 1};
  EXPECT_THAT([&] { Grid::uniform(unit, unit, unit, std::size_t{1} << 32); },
              ThrowsMessage<InvalidInput>(HasSubstr("overflow")));
}

}  // namespace
}  // namespace fracheat
