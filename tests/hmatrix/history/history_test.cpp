#include <fracheat/history.hpp>

#include <gmock/gmock.h>
#include <malloc.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <thread>

#include <fracheat/errors.hpp>

#include "hmatrix/history/shared_weights.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

/// Steps D u_i = -(i + 1) u_i up to `last`, and returns u there.
std::vector<double> relax(History& history, std::size_t last) {
  std::vector u(history.latest().begin(), history.latest().end());
  for (std::size_t m = history.completed() + 1; m <= last; ++m) {
    const History::Step step = history.prepare(m);
    for (std::size_t i = 0; i < u.size(); ++i)
      u[i] = -step.history[i] / (step.weight + static_cast<double>(i + 1));
    history.commit(m, u);
  }
  return u;
}

TEST(History, GivesTheRowsOfTheDenseMatrix) {
  std::mt19937 random(10);
  for (int trial = 0; trial < 30; ++trial) {
    const Order order =
        Order::sum({{uniform(random, 0.05, 1), 2}, {trial % 3 == 0 ? 1 : 0.3, 0.5}});
    const Time time =
        random_time(random, 1 + random() % 200, trial % 2 == 0 ? Scheme::l1 : Scheme::l2);
    const auto caputo = make_caputo(order, time);
    const Rows rows = dense_rows(caputo);
    std::vector u(rows.size(), std::vector<double>(1 + random() % 140));
    for (auto& slice : u) std::ranges::generate(slice, [&] { return uniform(random, -1, 1); });

    History history(order, time, u[0]);
    for (std::size_t m = 1; m <= history.steps(); ++m) {
      const History::Step step = history.prepare(m);
      long double expected = 0;
      for (std::size_t j = 0; j < m; ++j) expected += rows[m][j] * u[j].back();
      ASSERT_NEAR(step.history.back(), expected, 2e-9 * step.weight) << trial << ", step " << m;
      ASSERT_NEAR(step.weight, rows[m][m], 1e-14 * step.weight);
      ASSERT_EQ(step.time, caputo.mesh().time(m));
      history.commit(m, u[m]);
    }
  }
}

TEST(History, GoesOnToTheBitAfterItIsRestored) {
  const Time time{.start = 1, .end = 3, .steps = 96, .scheme = Scheme::l2};
  const std::vector initial(19, 1.0);
  History whole(0.3, time, initial);
  const auto expected = relax(whole, 96);
  for (const std::size_t pause : {0, 1, 15, 16, 17, 48, 70, 95, 96}) {
    History first(0.3, time, initial);
    relax(first, pause);
    History second = History::restore(first.save());
    EXPECT_EQ(second.completed(), pause);
    EXPECT_EQ(relax(second, 96), expected);
  }
}

TEST(History, OpensWhatFormatVersionOneStored) {
  std::ifstream file(std::filesystem::path(__FILE__).replace_filename("history_version_1.bin"),
                     std::ios::binary);
  const std::vector<char> bytes{std::istreambuf_iterator(file), {}};
  History stored = History::restore(std::as_bytes(std::span(bytes)));
  ASSERT_EQ(stored.completed(), 150U);
  History fresh(Order::sum({{0.4, 1}, {0.7, 2}}), {.end = 2, .steps = 300, .scheme = Scheme::l2},
                std::vector(3, 1.0));
  EXPECT_THAT(relax(stored, 300),
              testing::Pointwise(testing::DoubleNear(1e-12), relax(fresh, 300)));
}

TEST(History, MemoryGrowsWithTheLogarithmOfTheSteps) {
  const auto saved_size = [](std::size_t steps) {
    return History(0.4, {.end = 1, .steps = steps}, std::vector(64, 1.0)).save().size();
  };
  EXPECT_LT(saved_size(1000000), 3 * saved_size(1000) / 2);
}

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
TEST(History, TenThousandSmallOnesFitInAHundredMegabytes) {
  const auto allocated = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  const std::size_t before = allocated();
  std::vector<History> histories;
  for (int i = 0; i < 10'000; ++i) {
    histories.emplace_back(0.5, Time{.end = 1, .steps = 200}, std::vector(6, 1.0));
    relax(histories.back(), i % 100 == 0 ? i / 50 : 1);
  }
  EXPECT_LT(allocated() - before, 80'000'000U);
}
#endif

TEST(History, OnlyThoseOfOneDefinitionShareTheirWeights) {
  using detail::SharedWeights;
  const Time time{.end = 1, .steps = 99};
  const auto weights = SharedWeights::of({0.5, time, 1e-9});
  EXPECT_EQ(SharedWeights::of({0.5, time, 1e-9}), weights);
  EXPECT_EQ(weights->part_from(2), weights->part_from(2));
  for (const SharedWeights::Definition& other :
       {SharedWeights::Definition{0.6, time, 1e-9},
        {Order::sum({{0.5, 2}}), time, 1e-9},
        {0.5, time, 1e-8},
        {0.5, {.end = 2, .steps = 99}, 1e-9},
        {0.5, {.start = 0.5, .end = 1, .steps = 99}, 1e-9},
        {0.5, {.end = 1, .steps = 98}, 1e-9},
        {0.5, {.end = 1, .steps = 99, .grading = 1}, 1e-9},
        {0.5, {.end = 1, .steps = 99, .scheme = Scheme::l2}, 1e-9}})
    EXPECT_NE(SharedWeights::of(other), weights);
  EXPECT_NE(SharedWeights::of({0.5, {.nodes = {0, 1, 3}}, 1e-9}),
            SharedWeights::of({0.5, {.nodes = {0, 2, 3}}, 1e-9}));
}

TEST(History, ThoseThatShareWeightsMayRunOnSeveralThreads) {
  const auto run = [](std::size_t size) {
    History history(0.5, {.end = 1, .steps = 300}, std::vector(size, 1.0));
    return relax(history, 300).front();
  };
  const double expected = run(40);
  std::vector<std::jthread> threads;
  for (std::size_t size = 1; size < 12; ++size) {
    threads.emplace_back([=] {
      for (int i = 0; i < 20; ++i) EXPECT_EQ(run(size), expected);
    });
  }
}

TEST(History, MistakesAreNamedAndLeaveItUsable) {
  const std::vector ones(2, 1.0);
  History history(0.5, {.end = 1, .steps = 20}, ones);
  relax(history, 5);
  EXPECT_THAT([&] { (void)history.prepare(7); },
              ThrowsMessage<InvalidInput>(HasSubstr("the next one, 6")));
  EXPECT_THROW(history.commit(5, ones), InvalidInput);
  EXPECT_THAT([&] { history.commit(6, std::vector(3, 1.0)); },
              ThrowsMessage<InvalidInput>(HasSubstr("a list of 2")));
  EXPECT_THROW(history.commit(6, std::vector<double>{1, NAN}), InvalidInput);

  auto saved = history.save();
  for (std::size_t i = 0; i < saved.size(); i += 7) {
    saved[i] ^= std::byte{16};
    EXPECT_THROW(history = History::restore(saved), InvalidInput);
    saved[i] ^= std::byte{16};
    EXPECT_THROW(history = History::restore(std::span(saved).first(i)), InvalidInput);
  }
  History undisturbed(0.5, {.end = 1, .steps = 20}, ones);
  EXPECT_EQ(relax(history, 20), relax(undisturbed, 20));
  EXPECT_THAT([&] { (void)history.prepare(21); },
              ThrowsMessage<InvalidInput>(HasSubstr("all 20 are done")));
}

TEST(CaputoDerivative, IsExactForLinesAndByL2ForParabolasAfterTheFirstStep) {
  std::mt19937 random(11);
  std::vector times{0.0};
  while (times.size() < 3000) times.push_back(times.back() + uniform(random, 1, 1.9) * 1e-3);
  std::vector<double> values;
  for (const double t : times) values.insert(values.end(), {5 + 2 * t, t * t});
  for (const Scheme scheme : {Scheme::l1, Scheme::l2}) {
    const auto derivative = caputo_derivative(0.3, times, values, scheme);
    for (std::size_t m = 2; m < times.size(); ++m) {
      ASSERT_NEAR(derivative[2 * m], 2 * std::pow(times[m], 0.7) / std::tgamma(1.7), 1e-11);
      ASSERT_NEAR(derivative[2 * m + 1], 2 * std::pow(times[m], 1.7) / std::tgamma(2.7),
                  scheme == Scheme::l2 ? 1e-11 : 1e-5);
    }
  }
  values.pop_back();
  EXPECT_THROW((void)caputo_derivative(0.3, times, values), InvalidInput);
}

}  // namespace
}  // namespace fracheat::test
