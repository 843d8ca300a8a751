#include "operators/linearisation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fracheat/errors.hpp>

#include "operators/text.hpp"

namespace fracheat::detail {

Linearisation::Linearisation(const Problem& problem, const Stencil& stencil, const Layout& layout)
    : source_(&problem.nonlinear_source),
      dimension_(stencil.lattice.dimension()),
      is_point_(layout.arrange(std::vector(layout.places.size(), true))) {
  std::vector<Point> positions;
  positions.reserve(layout.places.size());
  for (const std::size_t node : stencil.lattice.nodes(stencil.own()))
    positions.push_back(problem.grid.point(node));
  positions_ = layout.arrange(positions);
}

Linearisation::Tangent Linearisation::at(std::size_t place, double time, double& u, double before,
                                         double scale, double diagonal) const {
  if (!is_point_[place]) return {};
  const Point point = positions_[place];
  const auto f = [&](double at) { return source_->value(point, time, at); };
  double value = f(u);
  const bool has_crossed = (u < 0 && before > 0) || (u > 0 && before < 0);
  const auto bends_at_zero = [&] {
    const double chord = (u * f(before) - before * value) / (u - before);
    return std::abs(f(0) - chord) > 0.01 * diagonal * std::abs(u - before);
  };
  if ((std::isnan(value) && u < 0) || (has_crossed && bends_at_zero())) value = f(u = 0);

  double derivative = 0;
  if (source_->derivative) {
    derivative = source_->derivative(point, time, u);
  } else {
    const double size = std::abs(u) + 1e-3 * scale;
    const double other = u + 1e-7 * (size > 0 ? size : 1);
    derivative = (f(other) - value) / (other - u);
  }
  if (!std::isfinite(derivative)) derivative = 0;  // At the edge of its domain, as sqrt(u) at 0.
  // After a long move, a steeper chord keeps the iteration from swinging between two flat parts.
  if (std::abs(u - before) > 1e-3 * scale)
    derivative = std::fmin(derivative, (value - f(before)) / (u - before));
  return {value, std::max(-derivative, -0.9 * diagonal), derivative > 0.9 * diagonal};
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

std::string long_step_note(double time) {
  return "at t = " + to_brief_text(time) +
         " the source grows faster than the steps resolve, so a step may have several solutions; "
         "take shorter steps";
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
