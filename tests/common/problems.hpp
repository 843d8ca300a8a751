#pragma once

#include <cmath>
#include <numbers>

#include <fracheat/fracheat.hpp>
#include <fracheat/mittag_leffler.hpp>

namespace fracheat::test {

struct Example {
  Problem problem;
  SpaceTimeFunction exact;

  [[nodiscard]] double error(const Options& options = {}) const {
    return max_error(solve(problem, options), exact);
  }
};

/// The same function as two products, if it is a sum of waves in t with a period of 2 pi.
inline SpaceTimeFunction as_products(const SpaceTimeFunction& function) {
  if (!function.rest()) return function;
  const auto at = [rest = function.rest()](double time) {
    return [=](Point p) {
      double value = 0;
      rest({&time, 1}, {&p, 1}, {&value, 1});
      return value;
    };
  };
  return SpaceTimeFunction::sum({{[](double t) { return std::cos(t); }, at(0)},
                                 {[](double t) { return std::sin(t); }, at(std::numbers::pi / 2)}});
}

inline Problem as_products(Problem problem) {
  problem.source = as_products(problem.source);
  Boundary& b = problem.boundary;
  for (Condition* face : {&b.x_min, &b.x_max, &b.y_min, &b.y_max, &b.z_min, &b.z_max, &b.walls})
    face->value = as_products(face->value);
  return problem;
}

/// The paper's first example.
inline Example relaxation(double order, std::size_t cells, std::size_t steps) {
  const auto shape = [](Point p) { return std::sin(p.x); };
  const auto decay = [order](double t) { return mittag_leffler(order, -std::pow(t, order)); };
  return {{.order = order,
           .grid = Grid::uniform({0, std::numbers::pi}, cells),
           .time = {.end = 1, .steps = steps},
           .initial = shape},
          SpaceTimeFunction::sum({{decay, shape}})};
}

/// The paper's second example.
inline Example forced(double order, std::size_t cells, std::size_t steps) {
  const auto shape = [](Point p) { return std::sin(p.x) * std::sin(p.y); };
  const auto size = [order](double t) { return t * t * t + std::pow(t, order); };
  const auto source = [=](double t) {
    return 2 * size(t) + std::tgamma(order + 1) +
           6 / std::tgamma(4 - order) * std::pow(t, 3 - order);
  };
  const Interval side{0, std::numbers::pi};
  return {{.order = order,
           .grid = Grid::uniform(side, side, cells),
           .time = {.end = 1, .steps = steps},
           .source = SpaceTimeFunction::sum({{source, shape}})},
          SpaceTimeFunction::sum({{size, shape}})};
}

}  // namespace fracheat::test
