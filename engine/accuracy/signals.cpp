#include "engine/accuracy/signals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "operators/data/steady.hpp"

namespace fracheat::detail {

Signals::Signals(const Discretisation& given, std::size_t nodes) : given_(&given), nodes_(nodes) {
  const Box unknown = unknown_nodes(given.domain);
  add(given.problem.source, unknown, false);
  if (given.is_nonlinear()) add_nonlinear_source();
  if (given.domain.stencil() == nullptr) return;
  const Lattice& lattice = given.domain.stencil()->lattice;
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    if (lattice.lines[axis].periodic()) continue;
    for (const Side end : {low, high}) {
      const std::size_t plane = end == low ? 0 : lattice.lines[axis].cells();
      Box face = unknown;
      face.along[axis] = {plane, plane + 1};
      add(lattice.face(given.problem.boundary, axis, end).value, face, true);
    }
  }
}

void Signals::add(const SpaceTimeFunction& function, const Box& nodes, bool is_on_face) {
  const std::size_t first = signals_.size();
  for (const SpaceTimeFunction::Product& product : function.products()) {
    if (product.time.target<Steady>() != nullptr) continue;
    const auto factor = [&product](std::span<const double> times, std::span<double> values) {
      std::ranges::transform(times, values.begin(), std::cref(product.time));
    };
    signals_.push_back({signals_.size(), factor, is_on_face, &product.space});
  }
  // A host may give each rank only the terms that matter in its part.
  const std::size_t end = given_->ranks.largest(signals_.size() - first) + first;
  while (signals_.size() < end) signals_.push_back({signals_.size(), {}, is_on_face});
  if (!given_->ranks.any(function.rest() != nullptr)) return;

  for (const auto& [node, in_part] : spread_over(nodes, nodes_, given_->domain)) {
    Signal& signal = signals_.emplace_back(Signal{end, {}, is_on_face});
    if (!in_part || !function.rest()) continue;
    signal.sample = [&function, point = given_->domain.nodes().position(node)](
                        std::span<const double> times, std::span<double> values) {
      function.rest()(times, {&point, 1}, values);
    };
  }
}

/// It is taken at the initial value. A factor of u may vanish there, so its rise to a value near
/// that is a second function, with enough of the first to keep rounding from counting.
void Signals::add_nonlinear_source() {
  const Problem& problem = given_->problem;
  const Sites& sites = given_->domain.nodes();
  for (const bool is_rise : {false, true}) {
    const std::size_t function = signals_.size();
    for (const auto& [node, in_part] :
         spread_over(unknown_nodes(given_->domain), divide_up(nodes_, 2), given_->domain)) {
      Signal& signal = signals_.emplace_back(Signal{function});
      if (!in_part) continue;
      const double u =
          detail::sample("equation.initial", problem.initial, sites, {&node, 1}, serially)[0];
      signal.sample = [&source = problem.nonlinear_source.value, is_rise, u,
                       point = sites.position(node)](std::span<const double> times,
                                                     std::span<double> values) {
        for (std::size_t m = 0; m < times.size(); ++m) {
          values[m] = source(point, times[m], u);
          if (is_rise)
            values[m] = source(point, times[m], u == 0 ? 0.1 : 0.6 * u) - (1 - 1e-6) * values[m];
        }
      };
    }
  }
}

std::vector<double> Signals::sample(std::size_t s, std::span<const double> times) const {
  return sample(Range{s, s + 1}, times);
}

std::vector<double> Signals::sample(std::span<const double> times) const {
  return sample(Range{0, size()}, times);
}

std::vector<double> Signals::sample(Range signals, std::span<const double> times) const {
  constexpr double absent = std::numeric_limits<double>::lowest();
  constexpr double largest = 1e100;  // Leaves room for slopes.
  std::vector<double> values(signals.size() * times.size(), absent);
  for (std::size_t s = signals.first; s < signals.end; ++s) {
    if (!signals_[s].sample) continue;
    const auto own = std::span(values).subspan((s - signals.first) * times.size(), times.size());
    signals_[s].sample(times, own);
    for (double& value : own)
      value = std::isfinite(value) ? std::clamp(value, -largest, largest) : 0;
  }
  given_->ranks.maximise(values);
  std::ranges::replace(values, absent, 0.0);
  return values;
}

}  // namespace fracheat::detail
