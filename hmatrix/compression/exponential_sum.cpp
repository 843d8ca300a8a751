#include "hmatrix/compression/exponential_sum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace fracheat::detail {
namespace {

using std::numbers::pi;

/// Solves 5 sqrt(2 pi / h) exp(-pi^2 / h) = accuracy, which bounds the trapezoid rule's error.
double spacing_for(double accuracy) {
  double spacing = 1;
  for (int i = 0; i < 4; ++i)
    spacing = pi * pi / std::log(5 * std::sqrt(2 * pi / spacing) / accuracy);
  return spacing;
}

/// Enough Chebyshev nodes to interpolate exp(-x) on [0, 1], with an error of 2 (1/4)^n / n!. They
/// are stretched to begin at 0, or the errors of all changes of basis would add up there.
std::vector<double> chebyshev_nodes(double accuracy) {
  int count = 1;
  for (double error = 0.5; error > accuracy;) error /= 4 * ++count;
  const auto root = [&](int i) { return std::cos(pi * (i + 0.5) / count); };
  std::vector<double> nodes(count);
  for (int i = 0; i < count; ++i) nodes[i] = (root(0) - root(i)) / (1 + root(0));
  return nodes;
}

}  // namespace

ExponentialSum::ExponentialSum(std::span<const Order::Term> terms, double accuracy, double shortest,
                               double longest) {
  accuracy = std::clamp(accuracy, 1e-15, 1e-2);
  const double spacing = spacing_for(0.75 * accuracy);
  cutoff_ = std::log(pi * pi / accuracy);
  nodes_ = chebyshev_nodes(accuracy / 2);

  // Products keep the ratio of neighbouring rates exact to rounding, however wide their range.
  const double ratio = std::exp(spacing);
  rates_.push_back(0.999 / longest);
  while (rates_.back() * shortest < cutoff_) rates_.push_back(rates_.back() * ratio);
  masses_.resize(rates_.size());
  slow_masses_.resize(rates_.size() * nodes_.size());
  for (const Order::Term term : terms) add_term(term, spacing);
}

void ExponentialSum::add_term(Order::Term term, double spacing) {
  const auto [order, weight] = term;
  // The masses of a slow mode of rate 1 and of all below it, shared out among the nodes.
  std::vector<double> shares(nodes_.size());
  std::vector<double> weights(nodes_.size());
  for (int below = 0;; ++below) {
    const double rate = std::exp(-below * spacing);
    const bool last = rate < 1e-19;  // The rest are alike, and their masses a geometric series.
    const double mass = std::pow(rate, order) / (last ? -std::expm1(-order * spacing) : 1);
    lagrange(rate, weights);
    for (std::size_t i = 0; i < shares.size(); ++i) shares[i] += mass * weights[i];
    if (last) break;
  }

  const double scale = weight * spacing * std::sin(pi * std::min(order, 1 - order)) / pi;
  for (std::size_t k = 0; k < rates_.size(); ++k) {
    const double mass = scale * std::pow(rates_[k], order);
    masses_[k] += mass;
    for (std::size_t i = 0; i < shares.size(); ++i) {
      slow_masses_[k * shares.size() + i] += mass * shares[i];
    }
  }
}

int ExponentialSum::first_fast(double horizon) const noexcept {
  return static_cast<int>(std::ranges::upper_bound(rates_, 1 / horizon) - rates_.begin());
}

int ExponentialSum::first_dead(double gap) const noexcept {
  return static_cast<int>(std::ranges::lower_bound(rates_, cutoff_ / gap) - rates_.begin());
}

void ExponentialSum::interpolate(int first_fast, double rate,
                                 std::span<double> weights) const noexcept {
  lagrange(rate / rates_[first_fast - 1], weights);
}

void ExponentialSum::lagrange(double x, std::span<double> weights) const noexcept {
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    double above = 1;
    double below = 1;
    for (std::size_t j = 0; j < nodes_.size(); ++j) {
      above *= j == i ? 1 : x - nodes_[j];
      below *= j == i ? 1 : nodes_[i] - nodes_[j];
    }
    weights[i] = above / below;
  }
}

}  // namespace fracheat::detail
