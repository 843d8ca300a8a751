#include <gtest/gtest.h>

#include <algorithm>

#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"

namespace fracheat::test {
namespace {

using Kind = Condition::Kind;
using std::numbers::pi;

/// u = (1 + t) times a wave along each axis, in a varying material. L1 is exact for it, so the
/// error is that of space alone. Everything has period 1.
struct Manufactured {
  std::size_t dimension;

  static double coordinate(Point p, std::size_t axis) { return std::array{p.x, p.y, p.z}[axis]; }
  static double phase(Point p, std::size_t axis) {
    return 2 * pi * coordinate(p, axis) + 0.3 + 0.4 * static_cast<double>(axis);
  }

  /// With a derivative of this degree along one axis.
  [[nodiscard]] double shape(Point p, std::size_t along = 0, int degree = 0) const {
    double product = std::pow(2 * pi, degree);
    for (std::size_t a = 0; a < dimension; ++a)
      product *= std::sin(phase(p, a) + (a == along ? degree * pi / 2 : 0));
    return product;
  }
  static double diffusivity(Point p) { return 2 + std::sin(2 * pi * (p.x + p.y + p.z)); }
  static double reaction(Point p) { return 1 + std::cos(2 * pi * p.x); }

  [[nodiscard]] double source(Point p, double t) const {
    double spatial = reaction(p) * shape(p);
    for (std::size_t a = 0; a < dimension; ++a) {
      spatial -= diffusivity(p) * shape(p, a, 2) +
                 2 * pi * std::cos(2 * pi * (p.x + p.y + p.z)) * shape(p, a, 1);
    }
    return std::sqrt(t) / std::tgamma(1.5) * shape(p) + (1 + t) * spatial;
  }

  [[nodiscard]] Condition face(Kind kind, std::size_t axis, double normal) const {
    const double transfer = kind == Kind::robin ? 3 : 0;
    return {kind,
            [=, *this](Point p, double t) {
              const double flux = normal * diffusivity(p) * shape(p, axis, 1);
              return (1 + t) * (kind == Kind::dirichlet ? shape(p) : flux + transfer * shape(p));
            },
            transfer};
  }

  [[nodiscard]] double error(const std::array<Kind, 6>& kinds, std::size_t cells, double stretch,
                             Method method) const {
    std::vector<double> nodes;
    for (std::size_t i = 0; i <= cells; ++i) {
      const double s = static_cast<double>(i) / static_cast<double>(cells);
      nodes.push_back(s + stretch * std::sin(2 * pi * s) / (2 * pi));
    }
    const Problem problem{
        .order = 0.5,
        .grid = Grid(std::vector(dimension, Axis(nodes))),
        .time = {.end = 1, .steps = 2},
        .initial = [this](Point p) { return shape(p); },
        .source = [this](Point p, double t) { return source(p, t); },
        .diffusivity = diffusivity,
        .reaction = reaction,
        .boundary = {face(kinds[0], 0, -1), face(kinds[1], 0, 1), face(kinds[2], 1, -1),
                     face(kinds[3], 1, 1), face(kinds[4], 2, -1), face(kinds[5], 2, 1)}};
    return max_error(solve(problem, {.method = method}),
                     [this](Point p, double t) { return (1 + t) * shape(p); });
  }
};

TEST(FiniteVolumes, AreOfSecondOrderForEachKindOfFaceAndGrid) {
  using enum Condition::Kind;
  std::vector<std::array<Kind, 6>> cases{
      {robin, dirichlet, periodic, periodic, neumann, dirichlet}};
  for (const Kind kind : {dirichlet, neumann, robin, periodic}) cases.emplace_back().fill(kind);
  for (const std::size_t dimension : {1, 2, 3}) {
    const std::size_t cells = dimension == 3 ? 16 : 32;
    for (std::size_t c = 0; c < cases.size(); ++c) {
      for (const double stretch : {0.0, 0.5}) {
        if (dimension == 3 && stretch > 0 && c > 0) continue;  // The first case has every kind.
        const Method method = (c % 2 == 0) == (stretch == 0) ? Method::wrmg : Method::march;
        const Manufactured u{dimension};
        const double order = std::log2(u.error(cases[c], cells, stretch, method) /
                                       u.error(cases[c], 2 * cells, stretch, method));
        EXPECT_NEAR(order, 2, 0.15) << dimension << "D, case " << c << ", stretch " << stretch;
      }
    }
  }
}

Problem insulated_pulse() {
  return {.order = 0.6,
          .grid = Grid(
              {Axis(std::vector{0.0, 0.1, 0.15, 0.3, 0.5, 0.55, 0.8, 0.9, 1.0}), Axis({0, 1}, 21)}),
          .time = {.end = 1e4, .steps = 100},
          .initial = [](Point p) { return p.x < 0.2 && p.y < 0.3 ? 1 : 0; },
          .diffusivity = [](Point p) { return p.y > 0.5 ? 1e3 : 1e-2; },
          .boundary = Boundary::all(Condition::neumann(0))};
}

TEST(FiniteVolumes, ConserveTheContentOfAnInsulatedBoxAndKeepItPositive) {
  const Problem problem = insulated_pulse();
  const auto volume = [&](std::size_t axis, std::size_t i) {
    const Axis& nodes = problem.grid.axes()[axis];
    return (nodes[std::min(i + 1, nodes.cells())] - nodes[std::max<std::size_t>(i, 1) - 1]) / 2;
  };
  for (const Method method : {Method::wrmg, Method::march}) {
    const Solution u = solve(problem, {.method = method});
    const auto content = [&](std::size_t m) {
      double sum = 0;
      for (std::size_t i = 0; i < 9; ++i) {
        for (std::size_t j = 0; j < 22; ++j) sum += volume(0, i) * volume(1, j) * u(m, i, j);
      }
      return sum;
    };
    for (std::size_t m = 1; m <= 100; ++m) EXPECT_NEAR(content(m), content(0), 1e-9);
    EXPECT_GT(std::ranges::min(u.values()), -1e-9);
    EXPECT_LT(std::ranges::max(u.values()), 1 + 1e-9);
  }
}

TEST(FiniteVolumes, AReactionThatJumpsOnANodeKeepsSecondOrder) {
  // -u'' + 4 u = 0 up to x = 1/2 and -u'' = 0 beyond, with u(0) = 0 and u(1) = 1.
  const double exact = std::sinh(1.0) / (std::sinh(1.0) + std::cosh(1.0));
  const auto error = [&](std::size_t cells, SpaceFunction reaction) {
    const Problem problem{.order = 1,
                          .grid = Grid::uniform({0, 1}, cells),
                          .time = {.end = 1e14, .steps = 1},
                          .reaction = std::move(reaction),
                          .boundary = {.x_max = Condition::dirichlet(1)}};
    return solve(problem)(1, cells / 2) - exact;
  };
  const auto layer = [](Point p) { return p.x < 0.5 ? 4 : 0; };
  EXPECT_NEAR(std::log2(error(16, layer) / error(32, layer)), 2, 0.01);
  EXPECT_NEAR(error(4, std::vector{4.0, 4.0, 0.0, 0.0}), error(4, layer), 1e-15);
}

TEST(FiniteVolumes, GiveTheExactFluxThroughLayersHoweverTheyAreGiven) {
  // Resistances 1/2 + 1/200 in series, and with values at nodes one cell that is half of each.
  const auto middle = [](SpaceFunction diffusivity) {
    const Problem problem{.order = 1,
                          .grid = Grid::uniform({0, 1}, 4),
                          .time = {.end = 1e14, .steps = 1},
                          .diffusivity = std::move(diffusivity),
                          .boundary = {.x_max = Condition::dirichlet(1)}};
    return solve(problem)(1, 2);
  };
  EXPECT_NEAR(middle([](Point p) { return p.x < 0.5 ? 1 : 100; }), 0.5 / 0.505, 1e-13);
  EXPECT_NEAR(middle(std::vector{1.0, 1.0, 100.0, 100.0}), 0.5 / 0.505, 1e-13);
  EXPECT_NEAR(middle(std::vector{1.0, 1.0, 1.0, 100.0, 100.0}), 0.5 / (0.625 + 0.00375), 1e-13);
}

}  // namespace
}  // namespace fracheat::test
