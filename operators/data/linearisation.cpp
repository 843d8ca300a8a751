#include "operators/data/linearisation.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include <fracheat/errors.hpp>

#include "operators/terms/surface.hpp"
#include "operators/time/symbol.hpp"
#include "support/text.hpp"

namespace fracheat::detail {

/// The source at one point and time, as a function of u.
struct LocalSource {
  std::span<const NonlinearTerm> terms;
  Point point;
  double time;

  double operator()(double u) const { return sum(&NonlinearSource::value, u); }

  [[nodiscard]] bool has_derivative() const {
    return std::ranges::all_of(
        terms, [](NonlinearTerm term) { return term.function->derivative != nullptr; });
  }
  [[nodiscard]] double sum(NonlinearSource::Function NonlinearSource::*which, double u) const {
    double result = 0;
    for (const NonlinearTerm& term : terms)
      result += term.factor * (term.function->*which)(point, time, u);
    return result;
  }
};

namespace {

/// The share of the time derivative's diagonal from which df/du is steep.
constexpr double steep = 0.9;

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
  // Bisect to just inside the edge of the source's domain. From there Newton's method moves
  // inwards, while from further inside it could leap out again.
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
  if (f.has_derivative()) return finite_or_zero(f.sum(&NonlinearSource::derivative, u));
  const auto quotient = [&](double width) { return (f(u + width) - value) / ((u + width) - u); };
  const double size = std::abs(u) + 1e-3 * magnitude;
  const double width = 1e-7 * (size > 0 ? size : 1);
  double wide = quotient(width);
  if (!std::isfinite(wide)) wide = finite_or_zero(quotient(-width));
  if (wide <= 0 || std::abs(u) > 1e3 * width) return wide;
  // A source such as -u log(u) steepens on the scale of u itself, which only a narrow difference
  // quotient sees. But a narrow quotient may be nothing but rounding, so it counts only if a second
  // one agrees with it.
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

Linearisation::Linearisation(const Problem& problem, const Domain& domain, const Layout& layout,
                             const ForRanges& for_ranges)
    : dimension_(domain.nodes().dimension), problem_(&problem) {
  const auto nodes = domain.own_nodes(for_ranges);
  positions_ = layout.arrange(Point{}, for_ranges,
                              [&](std::size_t i) { return domain.nodes().position(nodes[i]); });

  const Stencil* stencil = domain.stencil();
  const std::vector<Axis>& axes = problem.grid.axes();
  if (!axes.empty())
    cells_ = static_cast<double>(std::ranges::min_element(axes, {}, &Axis::cells)->cells());
  std::map<std::pair<std::size_t, std::size_t>, NonlinearTerm>
      on_faces;  // By storage index and face.
  for (const std::size_t face : open_faces(problem)) {
    if (!condition_on(problem, face).nonlinear_value.value) continue;
    const auto [number, patches, points] = Surface(*stencil, face);
    for (std::size_t i = 0; i < patches.size(); ++i) {
      NonlinearTerm& term = on_faces[{layout.indices[stencil->own().position(points[i])], face}];
      const Stencil::Equation row = stencil->equation(points[i]);
      term = {&condition_on(problem, face).nonlinear_value,
              term.factor + patches[i].area / row.mass, std::max(row.diagonal(), 0.0) / row.mass};
    }
  }

  const Buffer<double> factors = layout.arrange(
      0.0, for_ranges, [&](std::size_t i) { return domain.rate_of_source(nodes[i]); });
  terms_.reserve(on_faces.size() + (problem.nonlinear_source.value ? nodes.size() : 0));
  starts_.reserve(layout.size + 1);
  auto next = on_faces.begin();
  for (std::size_t index = 0; index < layout.size; ++index) {
    starts_.push_back(terms_.size());
    if (problem.nonlinear_source.value && factors[index] != 0)
      terms_.push_back({&problem.nonlinear_source, factors[index]});
    for (; next != on_faces.end() && next->first.first == index; ++next)
      terms_.push_back(next->second);
  }
  starts_.push_back(terms_.size());
}

LocalSource Linearisation::local(std::size_t index, double time) const {
  return {std::span(terms_).subspan(starts_[index], starts_[index + 1] - starts_[index]),
          positions_[index], time};
}

Linearisation::Tangent Linearisation::at(std::size_t index, Step step, double& u, double before,
                                         double jacobian, const Scales& scales,
                                         Tangents& all) const {
  const LocalSource f = local(index, step.time);
  if (f.terms.empty()) return {};
  if (scales.keeps_tangent) return {f(before) - jacobian * (u - before), jacobian};
  // An inflow through a face spreads over a boundary layer, so it raises u by less than an equal
  // source at the face's point would.
  const double diffusion = f.terms.back().diffusion;
  const double layer =
      diffusion > 0 ? 1 + std::min(std::sqrt(diffusion / (2 * step.diagonal)), cells_ / 2) : 1;
  step.diagonal *= layer;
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
  all.growth = std::max(all.growth, diffusion > 0 ? slope / layer : slope);
  all.are_steep = all.are_steep || is_steep;
  all.low = std::min(all.low, u);
  all.high = std::max(all.high, u);
  return {value, slope < 0.999 * step.diagonal ? -slope : -steep * step.diagonal};
}

void Linearisation::inspect(std::size_t index, Step step, double u, Tangent tangent, double earlier,
                            double magnitude, Findings& all) const {
  const LocalSource f = local(index, step.time);
  if (f.terms.empty()) return;
  ++all.values;
  if (std::abs(tangent.value) < -1e-10 * tangent.jacobian * std::abs(u)) ++all.poised;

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
    for (const NonlinearTerm term : local(index, time).terms) {
      const double value = term.function->value(positions_[index], time, initial[index]);
      if (std::isfinite(value)) continue;
      std::string name = "equation.source";
      for (const std::size_t face : open_faces(*problem_)) {
        if (term.function == &condition_on(*problem_, face).nonlinear_value) name = face_name(face);
      }
      throw InvalidInput(name,
                         to_text(value) + " at " + sites.describe(index) +
                             ", t = " + to_text(time) + ", u = " + to_text(initial[index]),
                         "finite");
    }
  }
}

double amplification(const Order& order, double growth, double damping, double duration) {
  if (!(growth > damping)) return 1;
  // exp(s t) solves the linear equation where the symbol of D at s equals the net growth.
  return std::exp(std::fmin(duration / duration_at(order, growth - damping), 500.0));
}

}  // namespace fracheat::detail
