#include "operators/time/power_rise.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace fracheat::detail {
namespace {

TEST(PowerRise, AgreesWithLongDoubleOverAllThatItCovers) {
  for (const double power : {0.0, 1e-12, 0.01, 0.3, 0.6, 0.99, 1 - 1e-12, 1.0}) {
    const PowerRise rise(power);
    for (double ratio = 1.25; ratio > 1e-100; ratio *= ratio > 1e-3 ? 0.99 : 0.01) {
      for (const double near : {0x1p-600, 1.0, 0x1p600}) {
        ASSERT_TRUE(PowerRise::covers(near, ratio * near));
        const auto expected = static_cast<double>(std::expm1(power * std::log1p(1.0L * ratio)));
        ASSERT_NEAR(rise(near, ratio * near), expected, 1e-15 * expected) << power << ", " << ratio;
      }
    }
    EXPECT_FALSE(PowerRise::covers(1, 1.26));
    EXPECT_TRUE(std::isfinite(rise(1e-200, 1)));
  }
}

}  // namespace
}  // namespace fracheat::detail
