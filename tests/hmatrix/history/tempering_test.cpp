#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <numbers>

#include <fracheat/errors.hpp>
#include <fracheat/history.hpp>

#include "tests/common/reference_time.hpp"

namespace fracheat::detail {
namespace {

/// The integral of g(r) over the density of the kernel's modes, by a fine trapezoid rule.
template <class Function>
long double over_modes(long double order, long double rate, Function g) {
  constexpr long double spacing = 0.2L;
  long double sum = 0;
  for (int k = -400; k < 2000; ++k) {
    const long double excess = std::exp(k * spacing);
    sum += std::pow(excess, order + 1) / (rate + excess) * g(rate + excess);
  }
  return sum * spacing * std::sin(std::numbers::pi_v<long double> * order) /
         std::numbers::pi_v<long double>;
}

TEST(TemperedKernel, HasTheMomentsOfItsDecayingModes) {
  for (const double order : {0.05, 0.5, 0.9}) {
    for (const double rate : {1e-3, 1.0, 300.0}) {
      const TemperedKernel kernel(order, rate);
      for (const auto& [near, width] : {std::pair{0.0, 0.01},
                                        {0.0, 2.0},
                                        {0.01, 0.02},
                                        {0.015, 0.01},
                                        {0.1, 1e-3},
                                        {0.1, 0.01},
                                        {0.05, 1e-9}}) {
        const auto mode = [&, x = near, w = width](bool is_first) {
          return static_cast<double>(over_modes(order, rate, [&](long double r) {
            const long double z = r * w;
            const long double mean = -std::expm1(-z) / z;
            const long double first = z < 1e-3 ? std::exp(-z / 2) * z / 6 * (1 + z * z / 40)
                                               : (1 + std::exp(-z) - 2 * mean) / z;
            return std::exp(-r * x) * (is_first ? first : mean);
          }));
        };
        double value = kernel(near);
        const Moments found = kernel.moments(near, width, value);
        const double scale = 1e-12 * std::pow(near + width, -order);
        EXPECT_NEAR(found.mean, mode(false), scale) << order << ' ' << rate << ' ' << near;
        EXPECT_NEAR(found.first_moment, mode(true), scale) << order << ' ' << rate << ' ' << near;
        EXPECT_NEAR(value, kernel(near + width), scale);
      }
    }
  }
}

const Order two_rates = Order::sum({{0.3, 1}, {0.7, 2}, {1, 0.1}}).tempered({40, 0.5, 3});

TEST(History, OfATemperedOrderIsTheDenseSumOnGivenAndOnChosenSteps) {
  for (const Order& order : {Order(0.4).tempered(1e-4), Order(0.6).tempered(5),
                             Order(0.2).tempered(1e5), two_rates, two_rates.tempered({0, 9, 0})}) {
    for (const Scheme scheme : {Scheme::l1, Scheme::l2}) {
      const Time time{.end = 3, .steps = 200, .grading = 2, .scheme = scheme};
      const Caputo caputo = test::make_caputo(order, time);
      const test::Rows rows = test::dense_rows(caputo);
      std::vector<double> u{0};
      History given(order, time, u, 1e-10);
      History chosen = History::adaptive(order, {0, 3, caputo.mesh().step(1), scheme}, u, 1e-10);
      for (std::size_t m = 1; m <= time.steps; ++m) {
        const double t = caputo.mesh().time(m);
        u.push_back(t + std::sqrt(t));
        long double expected = 0;
        for (std::size_t j = 0; j <= m; ++j) expected += rows[m][j] * u[j];
        for (const History::Step step : {given.prepare(m), chosen.prepare_at(t)})
          ASSERT_NEAR((step.weight * u[m] + step.history[0]) / expected, 1, 1e-10) << m;
        given.commit(m, {&u[m], 1});
        chosen.commit_at(t, {&u[m], 1});
        if (m == 77) given = History::restore(given.save());
        if (m == 99) chosen = History::restore(chosen.save());
      }
    }
  }
}

// The file holds the first 40 steps of u = t.
TEST(History, OpensFormatVersion3) {
  const auto path = std::filesystem::path(__FILE__).replace_filename("history_version_3.bin");
  std::ifstream file(path, std::ios::binary);
  const std::vector<char> bytes{std::istreambuf_iterator(file), {}};
  History history = History::restore(std::as_bytes(std::span(bytes)));
  const History::Step step = history.prepare(41);
  const auto integral = [&](long double r) { return -std::expm1(-r * step.time) / r; };
  const long double expected =
      over_modes(0.3, 40, integral) + 2 * over_modes(0.7, 0.5, integral) + 0.1;
  EXPECT_NEAR(step.weight * step.time + step.history[0], expected, 1e-8);
}

TEST(Order, RefusesATemperingThatIsNegativeOrOfTheWrongLength) {
  EXPECT_THROW((void)Order(0.5).tempered(-1), InvalidInput);
  EXPECT_THROW((void)two_rates.tempered({1, 2}), InvalidInput);
}

}  // namespace
}  // namespace fracheat::detail
