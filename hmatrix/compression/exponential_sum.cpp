#include "hmatrix/compression/exponential_sum.hpp"

#include <algorithm>
#include <cmath>
#include <map>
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

/// The trapezoid rule for one term.
struct ExponentialSum::Density {
  double order;
  double tempering;
  double spacing;
  double scale;

  /// The mass of the mode whose rate exceeds the tempering by so much.
  [[nodiscard]] double operator()(double excess) const {
    return scale * std::pow(excess, order) * (excess / (tempering + excess));
  }
};

ExponentialSum::ExponentialSum(const Order& order, double accuracy, double shortest,
                               double longest) {
  // A tempered density is steeper, which makes the rule's error larger.
  accuracy = std::clamp(accuracy / (order.is_tempered() ? 4 : 1), 1e-15, 1e-2);
  const double spacing = spacing_for(0.75 * accuracy);
  cutoff_ = std::log(pi * pi / accuracy);
  nodes_ = chebyshev_nodes(accuracy / 2);

  // Products keep the ratio of neighbouring rates exact to rounding, however wide their range.
  const double ratio = std::exp(spacing);
  std::vector lattice{0.999 / longest};
  while (lattice.back() * shortest < cutoff_) lattice.push_back(lattice.back() * ratio);

  std::vector<Density> densities;
  for (std::size_t i = 0; i < order.terms().size(); ++i) {
    const auto [delta, weight] = order.terms()[i];
    const double scale = weight * spacing * std::sin(pi * std::min(delta, 1 - delta)) / pi;
    if (delta < 1) densities.push_back({delta, order.tempering()[i], spacing, scale});
  }
  if (!densities.empty())
    least_rate_ = std::ranges::min(densities, {}, &Density::tempering).tempering;

  // The first mode stands for all that are always slow.
  std::map<double, double> modes;
  for (const double rate : lattice) modes[rate] = 0;
  slow_masses_.resize(nodes_.size());
  std::vector<double> weights(nodes_.size());
  const auto add_mode = [&](double rate, double mass) {
    if (rate > lattice.front()) {
      modes[rate] += mass;
      return;
    }
    lagrange(rate / lattice.front(), weights);
    for (std::size_t i = 0; i < weights.size(); ++i) slow_masses_[i] += mass * weights[i];
  };
  for (const Density& density : densities) {
    const double offset = density.tempering - least_rate_;
    const std::vector<double> lumped = lump(density, lattice.front());
    for (std::size_t i = 0; i < lumped.size(); ++i)
      add_mode(offset + lattice.front() * nodes_[i], lumped[i]);
    for (const double rate : std::span(lattice).subspan(1)) add_mode(offset + rate, density(rate));
  }
  for (const auto& [rate, mass] : modes) {
    rates_.push_back(rate);
    masses_.push_back(mass);
  }
  accumulate_slow_masses();
}

std::vector<double> ExponentialSum::lump(const Density& density, double highest) const {
  std::vector<double> shares(nodes_.size());
  std::vector<double> weights(nodes_.size());
  const double least =
      density.tempering > 0 ? std::clamp(density.tempering / highest, 1e-250, 1.0) : 1;
  for (int below = 0;; ++below) {
    const double rate = std::exp(-below * density.spacing);
    // The rest are alike, and their masses a geometric series.
    const bool last = rate < 1e-19 * least;
    const double mass =
        density(rate * highest) / (last ? -std::expm1(-density.order * density.spacing) : 1);
    lagrange(rate, weights);
    for (std::size_t i = 0; i < shares.size(); ++i) shares[i] += mass * weights[i];
    if (last) return shares;
  }
}

/// Lumps one mode after another with the slow ones. Each time, the Chebyshev nodes are stretched to
/// reach that mode's rate.
void ExponentialSum::accumulate_slow_masses() {
  const std::size_t count = nodes_.size();
  slow_masses_.resize(rates_.size() * count);
  std::vector<double> at_top(count);
  lagrange(1, at_top);
  std::vector<double> change(count * count);
  double ratio = 0;
  for (std::size_t k = 1; k < rates_.size(); ++k) {
    if (std::abs(rates_[k - 1] / rates_[k] - ratio) > 1e-15) {
      ratio = rates_[k - 1] / rates_[k];
      for (std::size_t j = 0; j < count; ++j)
        lagrange(ratio * nodes_[j], std::span(change).subspan(j * count, count));
    }
    for (std::size_t i = 0; i < count; ++i) {
      double mass = masses_[k] * at_top[i];
      for (std::size_t j = 0; j < count; ++j)
        mass += slow_masses_[(k - 1) * count + j] * change[j * count + i];
      slow_masses_[k * count + i] = mass;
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
  lagrange(std::min((rate - least_rate_) / rates_[first_fast - 1], 1.0), weights);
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
