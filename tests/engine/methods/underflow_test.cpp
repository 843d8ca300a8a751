#include <gtest/gtest.h>

#include <cmath>

#include "tests/common/problems.hpp"

namespace fracheat::test {
namespace {

// As in the far tail of a Gaussian pulse, before it arrives.
TEST(Underflow, InTheFirstStepsDoesNotStopAMarch) {
  const auto last_slice = [](double tail, double speed) {
    Problem problem{
        .order = 0.5,
        .grid = Grid({Axis({0, 1}, 24), Axis({0, 1}, 24)}),
        .time = {.end = 1, .steps = 8},
        .source = SpaceTimeFunction::sum({{[=](double t) { return t < 0.5 ? tail : 1; }}}),
        .diffusivity = [](Point p) { return p.x + p.y < 0.9 ? 1 : 1000; }};
    if (speed != 0) problem.velocity = {speed, speed};
    return solve(problem, {.method = Method::march, .output_times = {1}, .check_steps = false});
  };
  for (const double speed : {0, 20}) {
    const Solution plain = last_slice(0, speed);
    for (int exponent = -312; exponent < -295; ++exponent) {
      const Solution tiny = last_slice(std::pow(10.0, exponent), speed);
      for (std::size_t i = 0; i < plain.values().size(); ++i)
        ASSERT_NEAR(tiny.values()[i], plain.values()[i], 1e-10) << exponent;
      EXPECT_EQ(tiny.report().notes, plain.report().notes);
    }
  }
}

}  // namespace
}  // namespace fracheat::test
