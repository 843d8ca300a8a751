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
