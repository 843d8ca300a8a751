#include "hmatrix/compression/exponential_sum.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace fracheat::detail {
namespace {

double kernel(std::span<const Order::Term> terms, double x) {
  double sum = 0;
  for (const auto [order, weight] : terms)
    sum += weight * std::pow(x, -order) / std::tgamma(1 - order);
  return sum;
}

/// With only the modes that distances from `gap` to `horizon` need.
double evaluate(const ExponentialSum& modes, double gap, double horizon, double x) {
  const int first = modes.first_fast(horizon);
  double sum = 0;
  for (int i = 0; i < modes.slow_modes(); ++i)
    sum += modes.slow_mass(first, i) * std::exp(-modes.slow_rate(first, i) * x);
  for (int k = first; k < modes.first_dead(gap); ++k)
    sum += modes.mass(k) * std::exp(-modes.rate(k) * x);
  return sum;
}

TEST(ExponentialSum, IsThePowerLawToItsAccuracyOverEveryRangeOfDistances) {
  const std::vector<std::vector<Order::Term>> orders{
      {{0.02, 1}}, {{0.5, 1}}, {{0.98, 3}}, {{0.2, 1}, {0.9, 0.01}}};
  for (const auto& terms : orders) {
    for (const double accuracy : {1e-3, 1e-8, 1e-12}) {
      const ExponentialSum modes(Order::sum(terms), accuracy, 1e-9, 100);
      for (const auto& [gap, horizon] : {std::pair{1e-9, 100.0}, {1e-9, 1e-7}, {0.3, 2.0}}) {
        for (int i = 0; i <= 100; ++i) {
          const double x = gap * std::pow(horizon / gap, i / 100.0);
          ASSERT_NEAR(evaluate(modes, gap, horizon, x) / kernel(terms, x), 1, 1.25 * accuracy)
              << "order " << terms[0].order << " at " << x;
        }
      }
    }
  }
}

TEST(ExponentialSum, GivesAnySlowModeByThoseThatItKeeps) {
  const std::vector<Order::Term> terms{{0.5, 1}};
  const ExponentialSum modes(Order::sum(terms), 1e-10, 1e-6, 10);
  const int first = modes.first_fast(2);
  std::vector<double> weights(modes.slow_modes());
  for (const double share : {0.0, 0.013, 0.6, 1.0}) {
    const double rate = share * modes.rate(first - 1);
    modes.interpolate(first, rate, weights);
    double sum = 0;
    for (int i = 0; i < modes.slow_modes(); ++i)
      sum += weights[i] * std::exp(-2 * modes.slow_rate(first, i));
    EXPECT_NEAR(sum, std::exp(-2 * rate), 1e-10);
  }
}

}  // namespace
}  // namespace fracheat::detail
