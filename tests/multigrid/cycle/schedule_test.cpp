#include "multigrid/cycle/schedule.hpp"

#include <gtest/gtest.h>

namespace fracheat::detail {
namespace {

TEST(Schedule, VisitsTheLevelsAsEachShapeShould) {
  const auto visits = [](Cycle::Shape shape) {
    std::vector<int> counts(4);
    for (const CycleStep& step : schedule({shape, 0, 1}, 5)) {
      if (step.action == CycleStep::Action::smooth) ++counts[step.level];
    }
    return counts;
  };
  EXPECT_EQ(visits(Cycle::Shape::V), (std::vector{1, 1, 1, 1}));
  EXPECT_EQ(visits(Cycle::Shape::F), (std::vector{1, 2, 3, 4}));
  EXPECT_EQ(visits(Cycle::Shape::W), (std::vector{1, 2, 4, 8}));
}

}  // namespace
}  // namespace fracheat::detail
