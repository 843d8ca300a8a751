#include "hmatrix/history/adaptive_steps.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include <fracheat/errors.hpp>

#include "hmatrix/compression/decays.hpp"
#include "hmatrix/compression/exponential_sum.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace fracheat::detail {
namespace {

void check_limits(const History::Limits& limits) {
  TimeMesh::count_steps({.start = limits.start, .end = limits.end, .steps = 1});
  const double duration = limits.end - limits.start;
  if (!(limits.shortest >= 1e-200 * duration &&
        limits.shortest <= duration + margin_at(limits.end))) {
    throw InvalidInput("the shortest step", limits.shortest,
                       "from 1e-200 of the duration up to all of it, " + to_text(duration));
  }
}

}  // namespace

AdaptiveSteps::AdaptiveSteps(const Order& order, const History::Limits& limits,
                             std::span<const double> initial, double tolerance)
    : order_(order), limits_(limits), time_before_(limits.start), time_(limits.start) {
  require_order(order);
  check_limits(limits);
  const double duration = limits.end - limits.start;
  const ExponentialSum sum(order, tolerance / 1.25, limits.shortest, duration);
  const auto add_mode = [&](double rate, double mass) {
    if (mass == 0) return;  // An ordinary derivative has no memory.
    rates_.push_back(rate);
    masses_.push_back(mass);
  };
  const int first_fast = sum.first_fast(duration);
  for (int i = 0; i < sum.slow_modes(); ++i)
    add_mode(sum.slow_rate(first_fast, i), sum.slow_mass(first_fast, i));
  for (int k = first_fast; k < sum.first_dead(limits.shortest); ++k)
    add_mode(sum.rate(k), sum.mass(k));

  require_memory(static_cast<double>(initial.size_bytes()) *
                 static_cast<double>(rates_.size() + 3));
  latest_.assign(initial.begin(), initial.end());
  rise_ = terms_ = std::vector<double>(initial.size());
  modes_.resize(rates_.size() * initial.size());
}

/// The modes' rates and masses are saved too, so that a later release may choose others.
void AdaptiveSteps::write(ArchiveWriter& archive) const {
  archive.write_order(order_);
  archive.write_reals(std::array{limits_.start, limits_.end, limits_.shortest});
  archive.write_scheme(limits_.scheme);
  archive.write_list(rates_);
  archive.write_list(masses_);
  archive.write_count(completed_);
  archive.write_reals(std::array{time_before_, time_});
  archive.write_count(is_break_ ? 1 : 0);
  for (const std::vector<double>* list : {&latest_, &rise_, &modes_}) archive.write_list(*list);
}

AdaptiveSteps::AdaptiveSteps(ArchiveReader& archive)
    : order_(archive.read_order()),
      limits_{archive.read_real(), archive.read_real(), archive.read_real(), archive.read_scheme()},
      rates_(archive.read_list()),
      masses_(archive.read_list()),
      completed_(archive.read_count()),
      time_before_(archive.read_real()),
      time_(archive.read_real()),
      is_break_(archive.read_count() != 0),
      latest_(archive.read_list()),
      rise_(archive.read_list()),
      modes_(archive.read_list()),
      terms_(latest_.size()) {
  check_limits(limits_);
  archive.require(archive.at_end() && !latest_.empty() && rise_.size() == latest_.size() &&
                  masses_.size() == rates_.size() &&
                  modes_.size() == rates_.size() * latest_.size() &&
                  (completed_ == 0 || time_before_ < time_));
}

void AdaptiveSteps::require_next(double next) const {
  // A sum of steps can miss the end, and a difference the step, by rounding.
  const double slack = 1e-12 * (limits_.end - limits_.start) + margin_at(limits_.end);
  const auto refuse = [&](const std::string& allowed) {
    throw InvalidInput("the next time", next, allowed);
  };
  if (time_ >= limits_.end) refuse("before the end, which has been reached");
  if (!std::isfinite(next) || next <= time_) refuse("after the latest one, " + to_text(time_));
  if (next > limits_.end + slack) refuse("at most the end, " + to_text(limits_.end));
  const double least =
      std::max(0.5 * limits_.shortest, (1 - 1e-9) * limits_.shortest - margin_at(next));
  if (next - time_ < (next < limits_.end - slack ? least : 1e-200 * slack)) {
    refuse("the end, or at least the shortest step of " + to_text(limits_.shortest) +
           " after the latest one, " + to_text(time_));
  }
}

Caputo AdaptiveSteps::near_field(double next) const {
  // A host that doubles its step should not lose the parabola to rounding.
  const double excess = (next - time_) - 2 * (time_ - time_before_);
  const double lengthening =
      excess > 0 && excess <= margin_at(std::abs(next) + std::abs(time_before_)) / 4 &&
              excess < 1e-9 * (next - time_)
          ? excess
          : 0;
  const std::array<TimeMesh::Node, 3> nodes{
      {{time_before_, -lengthening}, {time_, 0, is_break_}, {next}}};
  return {order_, TimeMesh(std::span(nodes).subspan(completed_ == 0 ? 1 : 0)), limits_.scheme};
}

History::Step AdaptiveSteps::prepare(double next) {
  const Caputo near = near_field(next);
  const double weight = near.diagonal(near.steps());
  // A row adds up to 0, so two of its three entries determine the third.
  const double weight_before = completed_ == 0 ? 0 : near.entry(2, 0);
  for (std::size_t i = 0; i < terms_.size(); ++i) terms_[i] = -weight_before * rise_[i];
  for (std::size_t k = 0; k < rates_.size(); ++k) {
    const double decay = rates_[k] * (next - time_before_);
    if (decay > 50) break;
    const double factor = masses_[k] * std::exp(-decay);
    const std::span values = mode(k);
    for (std::size_t i = 0; i < terms_.size(); ++i) terms_[i] += factor * values[i];
  }
  for (std::size_t i = 0; i < terms_.size(); ++i) terms_[i] -= weight * latest_[i];
  return {next, weight, terms_};
}

void AdaptiveSteps::commit(double next, std::span<const double> u) {
  const Caputo near = near_field(next);
  const double width = time_ - time_before_;
  for (std::size_t first = 0; first < rates_.size() && completed_ > 0; first += leaf_size) {
    const std::size_t count = std::min<std::size_t>(leaf_size, rates_.size() - first);
    Decays::Values rates = Decays::Values::Zero();
    std::copy_n(&rates_[first], count, rates.data());
    const Decays decays(width, rates);  // Only their product counts.
    for (int k = 0; std::cmp_less(k, count); ++k) {
      std::array<double, 3> weights{};
      near.add_step(1, {decays.mean[k], decays.first_moment(k, width * rates[k])}, weights);
      const double kept = decays.factor[k] > 1e-20 ? decays.factor[k] : 0;
      const std::span values = mode(first + k);
      for (std::size_t i = 0; i < u.size(); ++i)
        values[i] = kept * values[i] - weights[0] * rise_[i] + weights[2] * (u[i] - latest_[i]);
    }
  }
  for (std::size_t i = 0; i < u.size(); ++i) {
    rise_[i] = u[i] - latest_[i];
    latest_[i] = u[i];
  }
  time_before_ = std::exchange(time_, next);
  is_break_ = false;
  ++completed_;
}

}  // namespace fracheat::detail
