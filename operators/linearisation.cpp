#include "operators/linearisation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fracheat/errors.hpp>

#include "operators/text.hpp"

namespace fracheat::detail {

Linearisation::Linearisation(const Problem& problem, const Lattice& lattice, const Layout& layout)
    : source_(&problem.nonlinear_source),
      dimension_(lattice.dimension()),
      is_point_(layout.arrange(std::vector(lattice.size(), true))) {
  std::vector<Point> positions;
  positions.reserve(lattice.size());
  for (const std::size_t node : lattice.nodes()) positions.push_back(problem.grid.point(node));
  positions_ = layout.arrange(positions);
}

Linearisation::Tangent Linearisation::at(std::size_t place, double time, double u, double scale,
                                         double diagonal) const {
  if (!is_point_[place]) return {0, 0};
  const Point point = positions_[place];
  const double value = source_->value(point, time, u);
  double derivative = 0;
  if (source_->derivative) {
    derivative = source_->derivative(point, time, u);
  } else {
    const double size = std::abs(u) + 1e-3 * scale;
    const double other = u + 1e-7 * (size > 0 ? size : 1);
    derivative = (source_->value(point, time, other) - value) / (other - u);
  }
  // At the edge of the source's domain, as for sqrt(u) at 0, go without a slope.
  return {value, std::isfinite(derivative) ? std::max(-derivative, -0.9 * diagonal) : 0};
}

void Linearisation::check(std::span<const double> initial, double time) const {
  const Sites sites{positions_.size(), dimension_,
                    [this](std::size_t place) { return positions_[place]; }};
  for (std::size_t place = 0; place < positions_.size(); ++place) {
    const double value =
        is_point_[place] ? source_->value(positions_[place], time, initial[place]) : 0;
    if (std::isfinite(value)) continue;
    throw InvalidInput("equation.source",
                       to_text(value) + " at " + sites.describe(place) + ", t = " + to_text(time) +
                           ", u = " + to_text(initial[place]),
                       "finite");
  }
}

double amplification(std::span<const Order::Term> terms, double least_slope, double slowest_rate,
                     double duration) {
  // exp(s t) solves the linear equation where the sum of weight s^order equals the net growth.
  const double growth = std::max(-least_slope - slowest_rate, 0.0);
  double rate = std::numeric_limits<double>::infinity();
  for (const auto [order, weight] : terms)
    rate = std::min(rate, std::pow(growth / weight, 1 / order));
  return std::exp(std::min(rate * duration, 500.0));
}

}  // namespace fracheat::detail
