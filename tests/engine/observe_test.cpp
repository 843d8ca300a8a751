#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include <fracheat/fracheat.hpp>

#include "operators/terms/terms.hpp"
#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

using std::numbers::pi;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

TEST(Observations, BalanceTotalsAgainstFlowsByEveryMethod) {
  constexpr double rate = 30;
  std::mt19937 random(18);
  for (int k = 0; k < 45; ++k) {
    const bool changes = k % 5 == 4;
    Problem problem = as_products(random_transport(random, 1 + k % 3, std::array{40, 9, 4}[k % 3],
                                                   changes ? 5 : 36, changes));
    // So what reacts is a multiple of the total.
    problem.reaction = [capacity = problem.capacity.form()](Point p) {
      const auto* callable = std::get_if<SpaceFunction::Callable>(&capacity);
      return rate * (callable != nullptr ? (*callable)(p) : 1);
    };
    problem.source = 0.0;
    Options options{
        .tolerance = 1e-11, .check_steps = false, .observe = {Observation::total("total")}};
    for (const std::size_t face : detail::open_faces(problem)) {
      options.observe.push_back(
          Observation::flux(detail::face_name(face), static_cast<Face>(face)));
    }
    const Rows rows = dense_rows(make_caputo(problem.order, problem.time));
    for (const Method method : {Method::march, Method::wrmg, Method::krylov}) {
      if ((changes && method != Method::march) ||
          (method == Method::krylov && !problem.velocity.empty()))
        continue;
      options.method = method;
      options.keeps_field = k % 2 == 0;
      const Curves curves = solve(problem, options).curves();
      for (std::size_t m = 1; m < rows.size(); ++m) {
        long double sum = rate * curves["total"][m];
        for (std::size_t j = 0; j <= m; ++j) sum += rows[m][j] * curves["total"][j];
        long double size = 1 + rows[m][m] * std::abs(curves["total"][m]);
        for (std::size_t c = 1; c < curves.values.size(); ++c) {
          sum += curves.values[c][m];
          size += std::abs(curves.values[c][m]);
        }
        ASSERT_LT(std::abs(sum / size), 1e-6)
            << "problem " << k << ", method " << static_cast<int>(method) << ", step " << m;
      }
    }
  }
}

TEST(Observations, AreOfSecondOrderInSpace) {
  // u = (1 + t) exp(x + 2 y), for which L1 is exact.
  const auto shape = [](Point p) { return std::exp(p.x + 2 * p.y); };
  const auto u = [=](Point p, double t) { return (1 + t) * shape(p); };
  const double along_x = std::expm1(1);
  const double along_y = std::expm1(2) / 2;
  const double radius = 0.3;
  const double z = std::sqrt(5.0) * radius;
  const std::vector<std::pair<Observation, double>> expected{
      {Observation::point("point", {1.0 / 3, 2.0 / 3}), 2 * std::exp(5.0 / 3)},
      {Observation::total("half", [](Point p) { return p.x < 0.5; }),
       2 * 3 * std::expm1(0.5) * along_y},
      {Observation::mean("spot",
                         [=](Point p) { return std::hypot(p.x - 0.45, p.y - 0.52) < radius; }),
       2 * shape({0.45, 0.52}) * 2 * std::cyl_bessel_i(1, z) / z},
      {Observation::flux("left", Face::x_min), 2 * (1 - 0.5) * along_y},
      {Observation::flux("bottom", Face::y_min), 2 * (2 + 1) * along_x},
      {Observation::flux("right", Face::x_max), 2 * (0.5 - 1) * std::numbers::e * along_y}};
  Options options{.check_steps = false};
  for (const auto& [observation, value] : expected) options.observe.push_back(observation);

  const auto curves_on = [&](std::size_t cells) {
    Problem problem{.order = 0.5,
                    .grid = Grid::uniform({0, 1}, {0, 1}, cells),
                    .time = {.end = 1, .steps = 4},
                    .initial = shape,
                    .source =
                        [=](Point p, double t) {
                          return 3 * std::sqrt(t) / std::tgamma(1.5) * shape(p) +
                                 (0.5 - 2 - 5) * u(p, t);
                        },
                    .boundary = Boundary::all(Condition::dirichlet(u)),
                    .capacity = 3.0,
                    .velocity = {0.5, -1.0}};
    problem.boundary.x_max = Condition::neumann(u);
    return solve(problem, options).curves();
  };
  const Curves coarse = curves_on(16);
  const Curves fine = curves_on(64);
  for (const auto& [observation, value] : expected) {
    const double error = std::abs(fine[observation.name].back() / value - 1);
    EXPECT_LT(error, 1e-3) << observation.name;
    EXPECT_LT(error, std::abs(coarse[observation.name].back() / value - 1) / 11)
        << observation.name;
  }
}

TEST(Observations, MeetAnAccuracyForASingularFluxWithoutTheField) {
  // From a half space, u = 1 at the start, flows t^(-order / 2) / Gamma(1 - order / 2).
  for (const double order : {0.4, 1.0}) {
    std::vector<double> nodes;
    for (int i = 0; i <= 600; ++i) nodes.push_back(16 * std::pow(i / 600.0, 2));
    const Problem problem{.order = order,
                          .grid = Grid({Axis(nodes)}),
                          .time = {.end = 1, .scheme = Scheme::l2, .accuracy = 1e-3},
                          .initial = 1.0};
    const Solution u =
        solve(problem, {.observe = {Observation::flux("out", Face::x_min)}, .keeps_field = false});
    EXPECT_TRUE(u.values().empty());
    const auto exact = [&](double t) {
      return std::pow(t, -order / 2) / std::tgamma(1 - order / 2);
    };
    const Curves& curves = u.curves();
    ASSERT_EQ(curves.times.back(), 1);
    for (std::size_t m = 0; m < curves.times.size(); ++m) {
      if (curves.times[m] < 1e-3) continue;
      ASSERT_NEAR(curves["out"][m], exact(curves.times[m]), 1e-3 * exact(1e-3)) << curves.times[m];
    }
  }
}

TEST(Observations, MeetAnAccuracyAtGivenTimesAfterAStiffDecay) {
  const Problem problem{.order = 0.32,
                        .time = {.end = 3, .scheme = Scheme::l2, .accuracy = 1e-4},
                        .initial = 1.0,
                        .reaction = 1e9};
  const Curves curves =
      solve(problem,
            {.observe = {Observation::total("u")}, .curve_times = {0.05, 3}, .keeps_field = false})
          .curves();
  EXPECT_NEAR(curves["u"][0], mittag_leffler(0.32, -1e9 * std::pow(0.05, 0.32)), 1e-9);
}

TEST(Observations, HaveTheSameBitsOnAnyThreadsAndAreWhatTheFieldGives) {
  const Problem problem{.order = 0.7,
                        .grid = Grid::uniform({0, 1}, {0, 1}, 80),
                        .time = {.end = 1, .steps = 20},
                        .initial = rough,
                        .boundary = Boundary::all(Condition::dirichlet(2))};
  for (const Method method : {Method::march, Method::wrmg, Method::krylov}) {
    Options options{.method = method,
                    .threads = 1,
                    .check_steps = false,
                    .observe = {Observation::mean("mean")}};
    const Solution u = solve(problem, options);
    double sum = 0;
    for (std::size_t i = 0; i <= 80; ++i) {
      for (std::size_t j = 0; j <= 80; ++j)
        sum += u(17, i, j) * (i % 80 == 0 ? 0.5 : 1) * (j % 80 == 0 ? 0.5 : 1) / 6400;
    }
    EXPECT_NEAR(u.curves()["mean"][17], sum, 1e-9);
    options.threads = 2;
    options.plan_for = 16;
    EXPECT_EQ(solve(problem, options).curves().values, u.curves().values);
  }
}

TEST(Observations, OfAHostsMatricesAreSumsOfItsUnknowns) {
  const std::vector starts{0, 2, 4};
  const std::vector indices{0, 1, 0, 1};
  const std::vector stiffness{1.0, -1.0, -1.0, 1.0};
  const std::vector mass{2.0, 1.0, 1.0, 4.0};
  const MatrixProblem problem{.order = 0.5,
                              .stiffness = {2, 2, starts, indices, stiffness},
                              .mass = {2, 2, starts, indices, mass},
                              .time = {.end = 1, .steps = 8},
                              .initial = std::vector{1.0, 0.0}};
  const Solution u = solve(
      problem,
      {.observe = {Observation::point("second", {1}), Observation::total("total"),
                   Observation::mean("mean"), Observation::sum("sum", std::vector{1.0, -2.0})}});
  EXPECT_EQ(u.curves()["second"][8], u(8, 1));
  EXPECT_NEAR(u.curves()["total"][8], 3, 1e-9);
  EXPECT_NEAR(u.curves()["mean"][8], 3.0 / 8, 1e-9);
  EXPECT_NEAR(u.curves()["sum"][8], u(8, 0) - 2 * u(8, 1), 1e-15);
}

TEST(Observations, OnAnEarlierMeshFollowABreakThatMoves) {
  const auto pulse = [](double length) {
    return Problem{
        .order = 0.5,
        .time = {.end = 2, .scheme = Scheme::l2, .accuracy = 1e-6, .breaks = {length}},
        .source = SpaceTimeFunction::sum({{[=](double t) { return t < length ? 1 : 0; }}})};
  };
  Options options{
      .observe = {Observation::point("u", {})}, .curve_times = {0.3, 1.7}, .keeps_field = false};
  const Report first = solve(pulse(1), options).report();
  options.mesh = first.time.mesh;
  const Report second = solve(pulse(1.01), options).report();
  EXPECT_EQ(second.time.steps, first.time.steps);
  EXPECT_NEAR(second.curves["u"][1], (std::sqrt(1.7) - std::sqrt(0.69)) * 2 / std::sqrt(pi), 2e-6);
}

TEST(Observations, AreRefusedByName) {
  const Problem problem{.order = 0.5,
                        .grid = Grid::uniform({0, 1}, 8),
                        .time = {.end = 1, .steps = 2},
                        .active = [](Point p) { return p.x < 0.5; }};
  const auto expect = [&](const char* message, const std::vector<Observation>& observe) {
    EXPECT_THAT([&] { (void)solve(problem, {.observe = observe}); },
                ThrowsMessage<InvalidInput>(HasSubstr(message)));
  };
  expect("observe.a is at x = 2, but must be on the grid", {Observation::point("a", {2})});
  expect("observe.a is at a point outside", {Observation::point("a", {0.55})});
  expect("observe.a is a flux through boundary.y_min", {Observation::flux("a", Face::y_min)});
  expect("observe.a is given a weight of 0",
         {Observation::mean("a", [](Point p) { return p.x > 0.6; })});
  expect("the name of an observation", {Observation::mean("a"), Observation::total("a")});
}

}  // namespace
}  // namespace fracheat::test
