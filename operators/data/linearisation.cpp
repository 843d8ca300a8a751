#include "operators/data/linearisation.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include <fracheat/errors.hpp>

#include "support/text.hpp"

namespace fracheat::detail {
namespace {

/// The share of the time derivative's diagonal from which df/du is steep.
constexpr double steep = 0.9;

/// The source at one point and time, as a function of u.
struct LocalSource {
  const NonlinearSource* source;
  Point point;
  double time;

  double operator()(double u) const { return source->value(point, time, u); }
};

/// An infinite value at an ordinary u is a pole. At a huge one it is a blow-up.
bool is_outside_domain(double u, double value, double magnitude) {
  return std::isnan(value) ? std::abs(u) < 1e100 : std::isinf(value) && std::abs(u) <= magnitude;
}

/// Moves u back towards `before` until the source is defined, and returns its value there.
double pull_back(const LocalSource& f, double& u, double before) {
  if ((u <= 0 && before > 0) || (u >= 0 && before < 0)) {
    // Most domains end at 0, and rounding can leap over it by any factor.
    if (const double value = f(u = 0); std::isfinite(value)) return value;
  }
  // From next to the edge, Newton's method moves inwards. From further in, it could leap out again.
  double outside = std::exchange(u, before);
  for (int halving = 0; halving < 12; ++halving) {
    const double middle = u + (outside - u) / 2;
    (std::isfinite(f(middle)) ? u : outside) = middle;
  }
  return f(u);
}

bool bends_at_zero(const LocalSource& f, double u, double value, double before, double diagonal) {
  if (!((u < 0 && before > 0) || (u > 0 && before < 0))) return false;
  const double chord = (u * f(before) - before * value) / (u - before);
  const double at_zero = f(0);
  return std::isfinite(at_zero) &&
         std::abs(at_zero - chord) > 0.01 * diagonal * std::abs(u - before);
}

/// df/du, or 0 where it is not finite, as for sqrt(u) at 0.
double differentiate(const LocalSource& f, double u, double value, double magnitude) {
  const auto finite_or_zero = [](double x) { return std::isfinite(x) ? x : 0; };
  if (f.source->derivative) return finite_or_zero(f.source->derivative(f.point, f.time, u));
  const auto quotient = [&](double width) { return (f(u + width) - value) / ((u + width) - u); };
  const double size = std::abs(u) + 1e-3 * magnitude;
  const double width = 1e-7 * (size > 0 ? size : 1);
  double wide = quotient(width);
  if (!std::isfinite(wide)) wide = finite_or_zero(quotient(-width));
  if (wide <= 0 || std::abs(u) > 1e3 * width) return wide;
  // Growth such as -u log(u) steepens on the scale of u itself. But on that scale a source may also
  // be all rounding, so a narrow quotient counts only if a second one bears it out.
  const double narrow = quotient(1e-6 * u);
  if (!(narrow > 1.001 * wide)) return wide;
  return std::abs(quotient(3e-5 * u) - narrow) < 1e-3 * narrow ? narrow : wide;
}

/// Bisects towards the larger change of f, until f looks straight or the ends meet.
Findings::Jump find_jump(const LocalSource& f, double a, double at_a, double b, double at_b,
                         double least_size, double magnitude) {
  int halvings_without_loss = 0;
  while (std::abs(b - a) > 1e-15 * std::max({magnitude, std::abs(a), std::abs(b)})) {
    const double change = std::abs(at_b - at_a);
    const double middle = a + (b - a) / 2;
    const double at_middle = f(middle);
    if (!(change > least_size && std::abs(at_middle - (at_a + at_b) / 2) > 0.1 * change)) return {};
    if (std::abs(at_middle - at_a) > std::abs(at_b - at_middle)) {
      std::tie(b, at_b) = std::pair{middle, at_middle};
    } else {
      std::tie(a, at_a) = std::pair{middle, at_middle};
    }
    halvings_without_loss = std::abs(at_b - at_a) > 0.99 * change ? halvings_without_loss + 1 : 0;
  }
  if (halvings_without_loss < 8) return {};
  return {f.time, std::abs(at_b - at_a), std::abs(a) < 1e-14 * magnitude ? 0 : a};
}

}  // namespace

void Tangents::add(const Tangents& other) {
  growth = std::max(growth, other.growth);
  are_steep = are_steep || other.are_steep;
  are_climbing = are_climbing || other.are_climbing;
  unsettled += other.unsettled;
  largest_move = std::max(largest_move, other.largest_move);
  relative_move = std::max(relative_move, other.relative_move);
  low = std::min(low, other.low);
  high = std::max(high, other.high);
  outside = std::max(outside, other.outside);
}

void Findings::add(const Findings& other) {
  const auto rank = [](const Jump& j) { return std::tuple{j.size > 0, -j.time, j.size, j.at}; };
  if (rank(other.jump) > rank(jump)) jump = other.jump;
  values += other.values;
  poised += other.poised;
}

Linearisation::Linearisation(const NonlinearSource& source, const Domain& domain,
                             const Layout& layout, const ForRanges& for_ranges)
    : source_(&source),
      dimension_(domain.nodes().dimension),
      is_point_(layout.arrange(char{0}, for_ranges, [](std::size_t) { return char{1}; })) {
  const auto nodes = domain.own_nodes(for_ranges);
  positions_ = layout.arrange(Point{}, for_ranges,
                              [&](std::size_t i) { return domain.nodes().position(nodes[i]); });
}

Linearisation::Tangent Linearisation::at(std::size_t index, Step step, double& u, double before,
                                         double jacobian, const Scales& scales,
                                         Tangents& all) const {
  if (is_point_[index] == 0) return {};
  const LocalSource f{source_, positions_[index], step.time};
  if (scales.keeps_tangent) return {f(before) - jacobian * (u - before), jacobian};
  const double move = std::abs(u - before);
  double value = f(u);
  if (is_outside_domain(u, value, scales.magnitude)) {
    all.outside = std::max(all.outside, u);
    value = pull_back(f, u, before);
  } else if (bends_at_zero(f, u, value, before, step.diagonal)) {
    value = f(u = 0);
  }

  const bool keeps_slope = !scales.is_guess && move < 1e-7 * std::abs(u);
  double slope = keeps_slope ? -jacobian : differentiate(f, u, value, scales.magnitude);
  // After a long move, a steeper chord keeps the iteration from swinging between two flat parts.
  if (std::abs(u - before) > 1e-3 * scales.magnitude)
    slope = std::fmin(slope, (value - f(before)) / (u - before));

  const bool is_steep = slope >= steep * step.diagonal;
  // On a steep part any value can rise far within its own step, so none is negligible.
  const double size =
      std::max({std::abs(u), std::abs(before), is_steep ? 1e-280 : scales.negligible});
  if (move > scales.accuracy * size) {
    ++all.unsettled;
    all.largest_move = std::max(all.largest_move, move);
    all.relative_move = std::max(all.relative_move, move / size);
    all.are_climbing =
        all.are_climbing || (is_steep && u * std::copysign(1.0, before) > 1.05 * std::abs(before));
  }
  all.growth = std::max(all.growth, slope);
  all.are_steep = all.are_steep || is_steep;
  all.low = std::min(all.low, u);
  all.high = std::max(all.high, u);
  return {value, slope < 0.999 * step.diagonal ? -slope : -steep * step.diagonal};
}

void Linearisation::inspect(std::size_t index, Step step, double u, Tangent tangent, double earlier,
                            double magnitude, Findings& all) const {
  if (is_point_[index] == 0) return;
  ++all.values;
  if (std::abs(tangent.value) < -1e-10 * tangent.jacobian * std::abs(u)) ++all.poised;

  const LocalSource f{source_, positions_[index], step.time};
  const double at_earlier = f(earlier);
  const double change = tangent.value - at_earlier;
  // A smaller jump could not move the solution of a step by much.
  const double least_size = 1e-6 * step.diagonal * magnitude;
  const double surprise = std::abs(change + tangent.jacobian * (u - earlier));
  if (surprise > std::max(least_size, 0.1 * std::abs(change)))
    all.add({find_jump(f, earlier, at_earlier, u, f(u), least_size, magnitude)});
}

void Linearisation::check(std::span<const double> initial, double time) const {
  const Sites sites{positions_.size(), dimension_,
                    [this](std::size_t index) { return positions_[index]; }};
  for (std::size_t index = 0; index < positions_.size(); ++index) {
    const double value =
        is_point_[index] != 0 ? source_->value(positions_[index], time, initial[index]) : 0;
    if (std::isfinite(value)) continue;
    throw InvalidInput("equation.source",
                       to_text(value) + " at " + sites.describe(index) + ", t = " + to_text(time) +
                           ", u = " + to_text(initial[index]),
                       "finite");
  }
}

double amplification(std::span<const Order::Term> terms, double growth, double damping,
                     double duration) {
  // exp(s t) solves the linear equation where the sum of weight s^order equals the net growth.
  const double net = std::max(growth - damping, 0.0);
  double rate = std::numeric_limits<double>::max();
  for (const auto [order, weight] : terms) rate = std::min(rate, std::pow(net / weight, 1 / order));
  return std::exp(std::min(rate * duration, 500.0));
}

}  // namespace fracheat::detail
