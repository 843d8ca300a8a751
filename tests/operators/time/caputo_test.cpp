#include "operators/time/caputo.hpp"

#include <gtest/gtest.h>

#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

/// The largest error of the scheme for D y = -y, y(0) = 1, on [0, 1].
double relaxation_error(double order, std::size_t steps, Scheme scheme) {
  const auto caputo = make_caputo(order, {.end = 1, .steps = steps, .scheme = scheme});
  const Rows rows = dense_rows(caputo);
  std::vector<long double> y{1};
  long double error = 0;
  for (std::size_t m = 1; m <= steps; ++m) {
    long double history = 0;
    for (std::size_t j = 0; j < m; ++j) history += rows[m][j] * y[j];
    y.push_back(-history / (rows[m][m] + 1));
    const long double z = -std::pow(caputo.mesh().time(m), order);
    long double exact = 0;
    for (int k = 0; k < 120; ++k) exact += std::pow(z, k) / std::tgamma(order * k + 1.0L);
    error = std::max(error, std::abs(y[m] - exact));
  }
  return static_cast<double>(error);
}

TEST(Caputo, EntriesMatchQuadratureOnRandomMeshes) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 40; ++trial) {
    const Scheme scheme = trial % 2 == 0 ? Scheme::l1 : Scheme::l2;
    const Order order = trial % 5 == 0 ? Order::sum({{1, 2}, {uniform(random, 0.05, 1), 0.5}})
                                       : Order(uniform(random, 0.05, 1));
    const auto caputo = make_caputo(order, random_time(random, 1 + random() % 30, scheme));
    const Rows rows = dense_rows(caputo);
    for (const std::size_t m : {(caputo.steps() + 1) / 2, caputo.steps()}) {
      const auto expected = reference_row(caputo, m);
      for (std::size_t j = 0; j <= m; ++j) {
        const double weight = caputo.moments(m, std::min(j + 1, m)).mean;
        const double allowed = 1e-13 * (weight + std::abs(caputo.entry(m, j)));
        EXPECT_NEAR(caputo.entry(m, j), expected[j], allowed) << trial << ": " << m << ", " << j;
        EXPECT_NEAR(rows[m][j], expected[j], allowed);
      }
    }
  }
}

TEST(Caputo, WeightOfATinyEarlyStepDoesNotCancel) {
  const auto caputo = make_caputo(0.2, {.end = 1, .steps = 2048});
  ASSERT_NEAR(caputo.mesh().step(1), 1.6e-30, 1e-31);
  EXPECT_NEAR(caputo.moments(2048, 1).mean * std::tgamma(0.8), 1, 1e-15);
}

TEST(Caputo, OrderOneIsBackwardEulerAndBdf2) {
  const auto euler = make_caputo(1, {.end = 1, .steps = 4});
  EXPECT_DOUBLE_EQ(euler.entry(3, 3), 4);
  EXPECT_DOUBLE_EQ(euler.entry(3, 2), -4);
  EXPECT_EQ(euler.entry(3, 1), 0);
  const auto bdf = make_caputo(1, {.end = 1, .steps = 4, .grading = 1, .scheme = Scheme::l2});
  EXPECT_DOUBLE_EQ(bdf.entry(3, 3), 6);
  EXPECT_DOUBLE_EQ(bdf.entry(3, 2), -8);
  EXPECT_DOUBLE_EQ(bdf.entry(3, 1), 2);
}

TEST(Caputo, L2HasTheErrorsOfADenseComputation) {
  const std::vector<std::array<double, 4>> table{{0.2, 3.26e-5, 4.73e-6, 6.80e-7},
                                                 {0.4, 2.56e-5, 4.23e-6, 6.98e-7},
                                                 {0.8, 3.33e-5, 7.90e-6, 1.83e-6}};
  for (const auto& row : table) {
    for (std::size_t i = 1; i <= 3; ++i) {
      EXPECT_NEAR(relaxation_error(row[0], std::size_t{64} << i, Scheme::l2), row[i],
                  0.004 * row[i]);
    }
  }
}

TEST(Caputo, InterpolationIsExactForTheSchemesPolynomials) {
  for (const Scheme scheme : {Scheme::l1, Scheme::l2}) {
    const auto caputo = make_caputo(0.7, {.start = 1, .end = 3, .steps = 20, .scheme = scheme});
    const auto polynomial = [&](double t) { return 2 - t + (scheme == Scheme::l2 ? t * t : 0); };
    for (const double time : {1.0, 1.37, 2.5, 3.0}) {
      const auto interpolation = caputo.interpolate(time);
      std::array<double, 4> u{};
      for (int i = 0; i < 4; ++i) u[i] = polynomial(caputo.mesh().time(interpolation.steps[i]));
      EXPECT_NEAR(interpolation(u), polynomial(time), 1e-14);
    }
  }
}

}  // namespace
}  // namespace fracheat::test
