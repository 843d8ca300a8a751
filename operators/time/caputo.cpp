#include "operators/time/caputo.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace fracheat::detail {
namespace {

/// The first moment of (1 - order) x^-order on a step of length `width` whose near end is at x =
/// `near`, given its mean there.
double power_first_moment(double order, double near, double width, double mean) {
  const double power = 1 - order;
  const double centre = near + width / 2;
  const double q = width / (2 * centre);
  if (q > 0.25) {
    const double near_part = std::pow(near / width, 1 + power);
    const double far_part = std::pow(1 + near / width, 1 + power);
    return mean / q - 2 * power / (1 + power) * (far_part - near_part) * std::pow(width, -order);
  }
  // Further off, that difference cancels. Integrate the binomial series of (1 - q ramp)^-order.
  double sum = 0;
  double term = order * q;
  for (double n = 1; term > 1e-17 * sum; n += 2) {
    sum += term / (n + 2);
    term *= (order + n) * (order + n + 1) / ((n + 1) * (n + 2)) * q * q;
  }
  return power * std::pow(centre, -order) * sum;
}

}  // namespace

Caputo::Caputo(const Order& order, TimeMesh mesh, Scheme scheme)
    : order_(order), mesh_(std::move(mesh)), scheme_(scheme) {
  for (const auto [delta, weight] : terms()) {
    scales_.push_back(weight / std::tgamma(2 - delta));
    rises_.emplace_back(1 - delta);
    const double rate = order_.tempering()[tempered_.size()];
    tempered_.push_back(rate > 0 ? std::optional(TemperedKernel(delta, rate)) : std::nullopt);
  }
}

/// The primitive of the kernel is carried back from step to step, and only ever grows.
template <class Visit>
void Caputo::for_each_moments(std::size_t m, Range steps, Visit visit) const {
  constexpr std::size_t at_once = 32;
  for (std::size_t i = 0; i < scales_.size(); ++i) {
    if (const std::optional<TemperedKernel>& kernel = tempered_[i]) {
      const double weight = terms()[i].weight;
      double value = (*kernel)(mesh_.between(steps.end - 1, m));
      for (std::size_t j = steps.end; j-- > steps.first;) {
        const auto [mean, first_moment] =
            kernel->moments(mesh_.between(j, m), mesh_.step(j), value);
        visit(j, Moments{weight * mean, scheme_ == Scheme::l2 ? weight * first_moment : 0});
      }
      continue;
    }
    const double order = terms()[i].order;
    const double power = 1 - order;
    double at_near_end = steps.end > m ? 0 : std::pow(mesh_.between(steps.end - 1, m), power);
    for (std::size_t end = steps.end; end > steps.first; end -= std::min(end, at_once)) {
      const std::size_t first = end - std::min(end - steps.first, at_once);
      // In a loop of their own, these are found in vectors.
      std::array<double, at_once> relative;  // NOLINT(*-member-init): the loop sets what is read.
      for (std::size_t j = first; j < std::min(end, m); ++j)
        relative[j - first] = rises_[i](mesh_.between(j, m), mesh_.step(j));
      for (std::size_t j = end; j-- > first;) {
        const double near = mesh_.between(j, m);
        const double width = mesh_.step(j);
        const double rise = PowerRise::covers(near, width) ? at_near_end * relative[j - first]
                                                           : rise_of_power(near, width, power);
        at_near_end += rise;
        const double mean = rise / width;
        const double first_moment =
            scheme_ == Scheme::l2 ? power_first_moment(order, near, width, mean) : 0;
        visit(j, Moments{scales_[i] * mean, scales_[i] * first_moment});
      }
    }
  }
}

Moments Caputo::moments(std::size_t m, std::size_t j) const {
  Moments sum;
  for_each_moments(m, {j, j + 1}, [&](std::size_t, Moments term) {
    sum = {sum.mean + term.mean, sum.first_moment + term.first_moment};
  });
  return sum;
}

/// The part of the integral over `step` that the parabola through the nodes around `centre` adds to
/// the chord. Only ratios of steps appear, since their squares can underflow.
void Caputo::add_curvature(std::size_t step, std::size_t centre, double first_moment,
                           std::span<double, 3> coefficients) const {
  const double width = mesh_.step(step);
  const double scale = first_moment * (width / mesh_.between(centre - 1, centre + 1));
  const double before = scale * (width / mesh_.step(centre));
  const double after = scale * (width / mesh_.step(centre + 1));
  coefficients[0] += before;
  coefficients[1] -= before + after;
  coefficients[2] += after;
}

void Caputo::add_steps(std::size_t m, std::size_t first, std::size_t last,
                       std::span<double> row) const {
  for_each_moments(m, {std::max<std::size_t>(first, 1), last + 1},
                   [&](std::size_t j, Moments term) {
                     if (j < m) return add_step(j, term, row.subspan(j - first).first<3>());
                     const auto coefficients = row.subspan(m - 1 - first).first<3>();
                     coefficients[1] -= term.mean;
                     coefficients[2] += term.mean;
                     if (ends_curved(m)) add_curvature(m, m - 1, term.first_moment, coefficients);
                   });
}

double Caputo::entry(std::size_t m, std::size_t j) const {
  // u_j enters the steps j - 1 to j + 1, and the last one from j = m - 2 on.
  const std::size_t first = j > 0 ? j - 1 : 0;
  std::array<double, 6> row{};
  add_steps(m, first, std::min(j + 2, m), row);
  return row[j + 1 - first];
}

std::vector<std::size_t> Caputo::abrupt_steps() const {
  std::vector<std::size_t> abrupt;
  for (std::size_t m = 2; m <= steps() && scheme_ == Scheme::l2; ++m) {
    if (is_curved(m - 1) && mesh_.step(m - 1) > 2 * mesh_.step(m)) abrupt.push_back(m);
  }
  return abrupt;
}

std::pair<double, double> Caputo::diagonal_range() const {
  std::size_t shortest = 1;
  std::size_t longest = 1;
  for (std::size_t m = 2; m <= steps(); ++m) {
    if (mesh_.step(m) < mesh_.step(shortest)) shortest = m;
    if (mesh_.step(m) > mesh_.step(longest)) longest = m;
  }
  double largest = moments(shortest, shortest).mean;
  for (const std::size_t m : abrupt_steps()) largest = std::max(largest, diagonal(m));
  return {moments(longest, longest).mean, largest};
}

Caputo::Interpolation Caputo::interpolate(double time) const {
  const std::size_t m = mesh_.step_at(time);
  if (m == 0 || time == mesh_.time(m)) return {{m, m, m, m}, {0, 0, 1, 0}};
  const double share = mesh_.since(m - 1, time) / mesh_.step(m);
  Interpolation result{{m - 1, m - 1, m, m}, {0, 1 - share, share, 0}};
  if (!ends_curved(m)) return result;

  result.steps[0] = m - 2;
  add_curvature(m, m - 1, share * (share - 1), std::span(result.bend).first<3>());
  std::array<double, 3> other{};
  if (m > 2) {
    add_curvature(m, m - 2, share * (share - 1), other);
    result.steps[3] = m - 3;
    result.other_bend = {other[1], other[2], 0, other[0]};
  } else if (m < steps()) {
    add_curvature(m, m, share * (share - 1), other);
    result.steps[3] = m + 1;
    result.other_bend = {0, other[0], other[1], other[2]};
  }
  return result;
}

double Caputo::Interpolation::operator()(const std::array<double, 4>& u) const noexcept {
  const auto mix = [&](const std::array<double, 4>& weights) {
    return std::inner_product(weights.begin(), weights.end(), u.begin(), 0.0);
  };
  const double own = mix(bend);
  if (own == 0) return mix(chord);
  const double ratio = mix(other_bend) / own;
  const double value = mix(chord) + own;
  if (ratio > 0.5 && ratio < 2) return value;
  return std::clamp(value, std::min(u[1], u[2]), std::max(u[1], u[2]));
}

}  // namespace fracheat::detail
