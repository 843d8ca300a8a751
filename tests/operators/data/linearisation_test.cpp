#include "operators/data/linearisation.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

namespace fracheat::detail {
namespace {

/// A source at the one point of a line of two cells, where x is 1.
class OnePoint {
 public:
  explicit OnePoint(const std::function<double(double)>& f)
      : problem_{.grid = Grid::uniform({0, 2}, 2),
                 .nonlinear_source = {[f](Point p, double t, double u) { return p.x * t * f(u); }}},
        linearisation_(problem_, Domain(Stencil(problem_, serially), problem_.grid), {{3}, 16}) {}

  Linearisation::Tangent at(double& u, double before, std::size_t index = 3) {
    return linearisation_.at(index, step, u, before, 0, {.magnitude = 1, .is_guess = true}, all);
  }

  Findings inspect(double u, double earlier) {
    Findings findings;
    linearisation_.inspect(3, step, u, at(u, u), earlier, 1, findings);
    return findings;
  }

  static constexpr Linearisation::Step step{.time = 1, .diagonal = 100};
  Tangents all;

 private:
  Problem problem_;
  Linearisation linearisation_;
};

TEST(Linearisation, HasTheValueAndTheDerivativeOfTheClosedForm) {
  OnePoint cubic([](double u) { return u - u * u * u; });
  for (double u : {-2.0, -0.3, 0.0, 1e-9, 0.7}) {
    const auto [value, jacobian] = cubic.at(u, u);
    EXPECT_EQ(value, u - u * u * u);
    EXPECT_NEAR(jacobian, 3 * u * u - 1, 2e-6);
  }
  EXPECT_NEAR(cubic.all.growth, 1, 1e-6);
  EXPECT_FALSE(cubic.all.are_steep);

  OnePoint gompertz([](double u) { return -u * std::log(u); });
  for (double u : {1e-30, 1e-12, 0.5})
    EXPECT_NEAR(gompertz.at(u, u).jacobian, std::log(u) + 1, 1e-4);
}

TEST(Linearisation, IsZeroOnPadding) {
  double u = 1;
  EXPECT_EQ(OnePoint([](double) { return 5; }).at(u, u, 4).value, 0);
}

TEST(Linearisation, NeverMakesAStepIndefinite) {
  OnePoint steep([](double u) { return 300 * u; });
  double u = 1;
  EXPECT_GT(OnePoint::step.diagonal + steep.at(u, u).jacobian, 0);
  EXPECT_TRUE(steep.all.are_steep);
}

TEST(Linearisation, PullsAnIterateBackIntoTheSourcesDomain) {
  double u = -0.2;
  EXPECT_EQ(OnePoint([](double v) { return std::sqrt(v); }).at(u, 0.5).value, 0);
  EXPECT_EQ(u, 0);

  u = 1.5;
  const double value = OnePoint([](double v) { return std::sqrt(1 - v); }).at(u, 0.5).value;
  EXPECT_NEAR(u, 1, 1e-3);
  EXPECT_EQ(value, std::sqrt(1 - u));
}

TEST(Linearisation, FindsAJumpButNotASteepSlope) {
  const auto jump = OnePoint([](double u) { return u > 0.4 ? 2 : 0; }).inspect(0.9, 0.1).jump;
  EXPECT_EQ(jump.size, 2);
  EXPECT_NEAR(jump.at, 0.4, 1e-14);
  EXPECT_EQ(
      OnePoint([](double u) { return std::tanh(1e3 * (u - 0.4)); }).inspect(0.9, 0.1).jump.size, 0);
}

}  // namespace
}  // namespace fracheat::detail
