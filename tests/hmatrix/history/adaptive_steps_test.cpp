#include <fracheat/history.hpp>

#include <gmock/gmock.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>

#include <fracheat/errors.hpp>
#include <fracheat/mittag_leffler.hpp>

#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

using detail::TimeMesh;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// Steps D u_i = -(i + 1) u_i over t = (m / 400)^5 up to step `last`, and returns u there.
std::vector<double> decay_until(History& history, std::size_t last) {
  std::vector u(history.latest().begin(), history.latest().end());
  for (std::size_t m = history.completed() + 1; m <= last; ++m) {
    const History::Step step = history.prepare_at(std::pow(static_cast<double>(m) / 400, 5));
    for (std::size_t i = 0; i < u.size(); ++i)
      u[i] = -step.history[i] / (step.weight + static_cast<double>(i + 1));
    history.commit_at(step.time, u);
  }
  return u;
}

History three_decays(double order = 0.5, double shortest = 1e-14) {
  return History::adaptive(order, {0, 1, shortest, Scheme::l2}, std::vector(3, 1.0));
}

TEST(AdaptiveHistory, GivesTheRowsOfTheDenseMatrixWhateverStepsWereRejected) {
  std::mt19937 random(20);
  for (int trial = 0; trial < 60; ++trial) {
    const Order order =
        trial % 5 == 0
            ? Order(trial % 10 == 0 ? 1 : 0.02)
            : Order::sum({{uniform(random, 0.05, 1), 2}, {trial % 3 == 0 ? 1 : 0.3, 0.5}});
    const Scheme scheme = trial % 2 == 0 ? Scheme::l1 : Scheme::l2;
    const double tolerance = std::pow(10.0, -uniform(random, 4, 12));
    const double shortest = std::pow(10.0, -uniform(random, 1, 9));
    const auto any_step = [&] { return std::pow(shortest, uniform(random, 0, 1)); };
    std::vector<TimeMesh::Node> nodes{{uniform(random, -3, 3)}};
    while (nodes.size() < 90)
      nodes.push_back({nodes.back().time + any_step(), 0, random() % 10 == 0});
    const Rows rows = dense_rows({order, TimeMesh(nodes), scheme});

    std::vector<double> u{uniform(random, -1, 1)};
    History history = History::adaptive(order, {nodes[0].time, nodes.back().time, shortest, scheme},
                                        u, tolerance);
    for (std::size_t m = 1; m < nodes.size(); ++m) {
      (void)history.prepare_at(std::min(history.time() + any_step(), nodes.back().time));
      const History::Step step = history.prepare_at(nodes[m].time);
      long double expected = 0;
      long double size = 0;
      for (std::size_t j = 0; j < m; ++j) {
        expected += rows[m][j] * u[j];
        size += std::abs(rows[m][j]);
      }
      ASSERT_NEAR(step.history[0], expected, 2 * tolerance * size) << trial << ", step " << m;
      ASSERT_NEAR(step.weight, rows[m][m], 1e-14 * step.weight);
      u.push_back(uniform(random, -1, 1));
      history.commit_at(step.time, std::span(u).last(1));
      if (nodes[m].is_break) history.mark_break();
    }
    EXPECT_EQ(history.completed(), 89);
  }
}

TEST(AdaptiveHistory, KeepsItsParabolaWhereTheStepDoubles) {
  History history = History::adaptive(1, {0, 1e6, 1e-3, Scheme::l2}, std::vector{0.0});
  for (int m = 0; m < 25; ++m) {
    const auto [time, weight, terms] = history.prepare_at(history.time() + std::ldexp(1e-3, m));
    EXPECT_NEAR(weight * time * time + terms[0], m == 0 ? time : 2 * time, 1e-12 * time);
    history.commit_at(time, std::vector{time * time});
  }
}

TEST(AdaptiveHistory, KeepsMemoryThatGrowsWithTheLogarithmOfTheRangeAlone) {
  History history = three_decays();
  const std::size_t at_first = history.save().size();
  decay_until(history, 400);
  EXPECT_EQ(history.save().size(), at_first);
  EXPECT_LT(three_decays(0.5, 1e-28).save().size(), 2 * at_first);
  EXPECT_LT(three_decays(1).save().size(), 300);
}

TEST(AdaptiveHistory, GoesOnToTheBitAfterItIsRestored) {
  for (const std::size_t stop : {0, 1, 170}) {
    History history = three_decays();
    decay_until(history, stop);
    history.mark_break();
    History restored = History::restore(history.save());
    EXPECT_EQ(restored.time(), history.time());
    EXPECT_EQ(decay_until(restored, 400), decay_until(history, 400));
  }
}

/// The file holds three_decays() after 170 steps.
TEST(AdaptiveHistory, OpensVersion2AndGoesOnToTheExactSolution) {
  std::ifstream file(std::filesystem::path(__FILE__).replace_filename("history_version_2.bin"),
                     std::ios::binary);
  const std::vector<char> bytes(std::istreambuf_iterator<char>(file), {});
  History history = History::restore(std::as_bytes(std::span(bytes)));
  EXPECT_EQ(history.completed(), 170);
  History fresh = three_decays();
  const std::vector<double> expected = decay_until(fresh, 400);
  const std::vector<double> u = decay_until(history, 400);
  for (std::size_t i = 0; i < 3; ++i) {
    EXPECT_NEAR(u[i], expected[i], 2e-9);
    EXPECT_NEAR(u[i], mittag_leffler(0.5, -1.0 - static_cast<double>(i)), 1e-6);
  }
}

TEST(AdaptiveHistory, MistakesAreNamedAndLeaveItUsable) {
  const std::vector ones(3, 1.0);
  const auto refusal = [](const char* words) {
    return ThrowsMessage<InvalidInput>(HasSubstr(words));
  };
  History history = History::adaptive(0.5, {.end = 1, .shortest = 0.1}, ones);
  for (int m = 0; m < 9; ++m) history.commit_at(history.time() + 0.1, ones);
  EXPECT_THAT([&] { (void)history.prepare_at(0.5); }, refusal("after the latest one"));
  EXPECT_THAT([&] { (void)history.prepare_at(NAN); }, refusal("after the latest one"));
  EXPECT_THAT([&] { (void)history.prepare_at(0.92); }, refusal("the shortest step of 0.1"));
  EXPECT_THAT([&] { (void)history.prepare_at(1.1); }, refusal("at most the end, 1"));
  EXPECT_THAT([&] { history.commit_at(1, std::vector(2, 1.0)); }, refusal("a list of 3"));
  EXPECT_THAT([&] { (void)history.prepare(10); }, refusal("prepare_at"));
  history.commit_at(history.time() + 0.1, ones);
  ASSERT_LT(history.time(), 1);
  const History::Step last = history.prepare_at(1);
  EXPECT_NEAR(last.weight + last.history[0], 0, 1e-15 * last.weight);

  EXPECT_THAT([&] { (void)History::adaptive(0.5, {.end = 1}, ones); },
              refusal("the shortest step is 0"));
  EXPECT_THAT([&] { (void)History::adaptive(0.5, {.shortest = 1}, ones); }, refusal("time.end"));
  EXPECT_THAT([&] { History(0.5, {.end = 1, .accuracy = 1e-3}, ones); }, refusal("time.steps"));
  EXPECT_THAT([&] { (void)History(0.5, {.end = 1, .steps = 2}, ones).prepare_at(1); },
              refusal("an adaptive one"));
}

}  // namespace
}  // namespace fracheat::test
