#include "hmatrix/compression/decays.hpp"

#include <gtest/gtest.h>

namespace fracheat::detail {
namespace {

TEST(Decays, AgreeWithLongDoubleOnBothSidesOfTheApproximantsReach) {
  const Decays::Values widths = Decays::Values::LinSpaced(0.5, 2);
  for (double rate = 1e-200; rate < 1e200; rate *= 0.01 < rate && rate < 30 ? 1.03 : 10) {
    const Decays decays(rate, widths);
    for (int i = 0; i < leaf_size; ++i) {
      const long double z = rate * widths[i];
      const auto factor = static_cast<double>(std::exp(-z));
      const auto mean = static_cast<double>(-std::expm1(-z) / z);
      ASSERT_NEAR(decays.factor[i], factor, 2e-15 * factor) << z;
      ASSERT_NEAR(decays.mean[i], mean, 1e-15 * mean) << z;
    }
  }
}

}  // namespace
}  // namespace fracheat::detail
