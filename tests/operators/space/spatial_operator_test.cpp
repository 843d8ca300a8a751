#include "operators/space/spatial_operator.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/common/elements.hpp"

namespace fracheat::detail {
namespace {

TEST(SpatialOperator, MultipliesAsItsTwoMatricesDo) {
  const test::System consistent = test::linear_elements(3, 4, /*wind=*/5);
  const auto x = [](std::size_t j) { return std::sin(static_cast<double>(j * j)); };
  const auto times = [&](const std::map<int, double>& row) {
    double sum = 0;
    for (const auto& [j, value] : row) sum += value * x(j);
    return sum;
  };
  for (const test::System& system : {consistent, consistent.lumped()}) {
    const SpatialOperator spatial = system.spatial_operator(false);
    for (std::size_t i = 0; i < system.size(); ++i) {
      EXPECT_NEAR(spatial.stiffness_times(i, x), times(system.stiffness[i]), 1e-14);
      EXPECT_NEAR(spatial.mass_times(i, x), times(system.mass[i]), 1e-16);
    }
  }
}

TEST(SpatialOperator, IsExactForAConstantUnderHugeCouplings) {
  SpatialOperator spatial{Sparse(3)};
  spatial.couplings.add(1, 1e17);
  spatial.couplings.add(2, 3e16);
  spatial.couplings.end_row();
  spatial.add_row(0.25, 1);
  EXPECT_EQ(spatial.stiffness_times(0, [](std::size_t) { return 3.0; }), 0.75);
}

}  // namespace
}  // namespace fracheat::detail
