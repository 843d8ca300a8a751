#include "operators/time/time_mesh.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include <fracheat/errors.hpp>

namespace fracheat::detail {
namespace {

using testing::HasSubstr;

TEST(TimeMesh, OptimalGradingFollowsTheSchemeAndTheLargestOrder) {
  EXPECT_DOUBLE_EQ(TimeMesh({.end = 2, .steps = 4}, 0.4).time(2), 2 * std::pow(0.5, 4));
  const Order sum = Order::sum({{0.2}, {0.5}});
  EXPECT_DOUBLE_EQ(TimeMesh({.end = 1, .steps = 4, .scheme = Scheme::l2}, sum).time(2), 1.0 / 32);
}

TEST(TimeMesh, ALateStartKeepsTheFirstStepsAndTheExactEnd) {
  const TimeMesh mesh({.start = 1000.1, .end = 1000.3, .steps = 2048}, 0.2);
  EXPECT_NEAR(mesh.step(1) / (0.2 * std::pow(2048.0, -9)), 1, 1e-11);
  EXPECT_EQ(mesh.time(2048), 1000.3);
}

TEST(TimeMesh, CapsAGradingThatWouldUnderflowAndSaysSo) {
  const TimeMesh mesh({.end = 1, .steps = 1000}, 0.001);
  EXPECT_GT(mesh.step(1), 1e-201);
  EXPECT_THAT(mesh.note(), testing::Optional(HasSubstr("capped")));
  EXPECT_FALSE(TimeMesh({.end = 1, .steps = 1000}, 0.05).note());
}

TEST(TimeMesh, RefusesBadInputByName) {
  const auto refuses = [](const Time& time, const std::string& text) {
    EXPECT_THAT([&] { TimeMesh(time, 0.5); }, testing::ThrowsMessage<Error>(HasSubstr(text)));
  };
  refuses({.end = 1}, "time.steps is 0");
  refuses({.start = 2, .end = 1, .steps = 4}, "time.end is 1");
  refuses({.end = 1, .steps = 4, .grading = 0.5}, "time.grading is 0.5");
  refuses({.nodes = {0, 2, 1}}, "time.nodes is 1 at index 2");
  refuses({.end = 1, .nodes = {0, 1}}, "in their place");
  refuses({.end = 1, .steps = std::size_t{1} << 60}, "of memory");
}

}  // namespace
}  // namespace fracheat::detail
