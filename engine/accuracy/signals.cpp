#include "engine/accuracy/signals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

#include "engine/accuracy/spread.hpp"
#include "operators/data/batched.hpp"
#include "operators/data/steady.hpp"

namespace fracheat::detail {

Signals::Signals(const Discretisation& given, std::size_t nodes) : given_(&given), nodes_(nodes) {
  const Problem& problem = given.problem;
  add(problem.source, std::nullopt);
  add(problem.nonlinear_source.value, std::nullopt, true);
  for (const auto* list : {&problem.diffusivities, &problem.velocity}) {
    for (const StateFunction& coefficient : *list) add(coefficient, std::nullopt);
  }
  for (const std::size_t face : open_faces(problem)) {
    const Condition& condition = condition_on(problem, face);
    add(condition.value, face);
    add(condition.nonlinear_value.value, face, false);
    add(transfer_of(condition), face);
  }
}

void Signals::add(const SpaceTimeFunction& function, std::optional<std::size_t> face) {
  const std::size_t first = signals_.size();
  for (const SpaceTimeFunction::Product& product : function.products()) {
    if (product.time.target<Steady>() != nullptr) continue;
    const auto factor = [&product](std::span<const double> times, std::span<double> values) {
      sample_factor(product.time, times, values);
    };
    signals_.push_back({signals_.size(), factor, !face, &product.space});
  }
  // A host may give each rank only the terms that matter in its part.
  const std::size_t end = given_->ranks.largest(signals_.size() - first) + first;
  while (signals_.size() < end) signals_.push_back({signals_.size(), {}, !face});
  if (!given_->ranks.any(function.rest() != nullptr)) return;

  for (const auto& [node, in_part] : spread_over(given_->domain, nodes_, face)) {
    Signal& signal = signals_.emplace_back(Signal{end, {}, !face});
    if (!in_part || !function.rest()) continue;
    signal.sample = [&function, point = given_->domain.nodes().position(node)](
                        std::span<const double> times, std::span<double> values) {
      function.rest()(times, {&point, 1}, values);
    };
  }
}

/// A function of u is sampled at the initial value. A term with a factor u may vanish there, so the
/// function's change to a nearby u is a second signal. That keeps a small part of the first, so
/// that rounding does not pass for a signal.
void Signals::add(const NonlinearSource::Function& function, std::optional<std::size_t> face,
                  bool is_source) {
  if (!function) return;
  const auto shared = std::make_shared<NonlinearSource::Function>(function);
  const Problem& problem = given_->problem;
  const Sites& sites = given_->domain.nodes();
  for (const bool is_rise : {false, true}) {
    const std::size_t first = signals_.size();
    for (const auto& [node, in_part] : spread_over(given_->domain, divide_up(nodes_, 2), face)) {
      Signal& signal = signals_.emplace_back(Signal{first, {}, is_source});
      if (!in_part) continue;
      const double u =
          detail::sample("equation.initial", problem.initial, sites, {&node, 1}, serially)[0];
      signal.sample = [shared, is_rise, u, point = sites.position(node)](
                          std::span<const double> times, std::span<double> values) {
        for (std::size_t m = 0; m < times.size(); ++m) {
          values[m] = (*shared)(point, times[m], u);
          if (is_rise)
            values[m] = (*shared)(point, times[m], u == 0 ? 0.1 : 0.6 * u) - (1 - 1e-6) * values[m];
        }
      };
    }
  }
}

void Signals::add(const StateFunction& coefficient, std::optional<std::size_t> face) {
  if (const auto* in_state = std::get_if<StateFunction::InState>(&coefficient.form()))
    add(*in_state, face, false);
  if (const auto* in_time = std::get_if<StateFunction::InTime>(&coefficient.form()))
    add(NonlinearSource::Function(
            [f = *in_time](Point point, double time, double /*u*/) { return f(point, time); }),
        face, false);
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
