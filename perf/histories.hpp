#pragma once

// Two ways to find the right side of (w_{m,m} - Laplace) u_m = w_{m,m} u_{m-1} - history, where the
// history is the sum over j < m of w_{m,j} (u_j - u_{j-1}). Both leave it in slice m.

#include <cblas.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "perf/slices.hpp"

namespace fracheat::perf {

/// The optimal mesh on [0, 1], with its L1 weights.
class GradedMesh {
 public:
  GradedMesh(std::size_t steps, double order) : order_(order), gamma_(std::tgamma(2 - order)) {
    for (std::size_t m = 0; m <= steps; ++m) {
      times_.push_back(
          std::pow(static_cast<double>(m) / static_cast<double>(steps), 2 / order - 1));
    }
  }

  [[nodiscard]] double order() const { return order_; }
  [[nodiscard]] std::size_t steps() const { return times_.size() - 1; }
  [[nodiscard]] double time(std::size_t m) const { return times_[m]; }
  [[nodiscard]] double step(std::size_t m) const { return times_[m] - times_[m - 1]; }

  /// w_{m,j}.
  [[nodiscard]] double weight(std::size_t m, std::size_t j) const {
    if (j == m) return std::pow(step(m), -order_) / gamma_;
    const double gap = times_[m] - times_[j];
    const double growth = std::expm1((1 - order_) * std::log1p(step(j) / gap));
    return std::pow(gap, 1 - order_) * growth / (gamma_ * step(j));
  }

 private:
  double order_;
  double gamma_;
  std::vector<double> times_;
};

/// The whole sum, as one product of the past with a row of weights.
class DenseHistory {
 public:
  DenseHistory(const GradedMesh& mesh, std::size_t points)
      : mesh_(&mesh), points_(static_cast<int>(points)), row_(mesh.steps()) {}

  void right_side(std::size_t m, const Slices& u) {
    for (std::size_t j = 0; j < m; ++j) row_[j] = mesh_->weight(m, j + 1);
    for (std::size_t j = m - 1; j > 0; --j) row_[j] -= row_[j - 1];
    cblas_dgemv(CblasRowMajor, CblasTrans, static_cast<int>(m), points_, 1, u[0].data(), points_,
                row_.data(), 1, 0, u[m].data(), 1);
  }

 private:
  const GradedMesh* mesh_;
  int points_;
  std::vector<double> row_;
};

/// The kernel as a sum of exponentials, to about 1e-10. Each carries its past in one number.
class ExponentialHistory {
 public:
  ExponentialHistory(const GradedMesh& mesh, std::size_t points)
      : mesh_(&mesh),
        modes_(make_modes(mesh)),
        state_((points + width - 1) / width, modes_.size() * width) {}

  void right_side(std::size_t m, const Slices& u) {
    advance_modes(m);
    const double diagonal = mesh_->weight(m, m);
    const auto right = u[m];
    const auto latest = u[m - 1];
    const auto earlier = u[m > 1 ? m - 2 : 0];
    const auto work = [&](std::size_t first) {
      const std::size_t count = std::min(width, u.points() - first);
      Block change{};
      for (std::size_t i = 0; i < count; ++i) change[i] = latest[first + i] - earlier[first + i];
      const Block history = absorb(change, state_[first / width].data());
      for (std::size_t i = 0; i < count; ++i) {
        right[first + i] = diagonal * latest[first + i] - history[i];
      }
    };
#pragma omp parallel for if (u.points() >= 16 * width)
    for (std::size_t first = 0; first < u.points(); first += width) work(first);
  }

 private:
  /// The points whose sums stay in registers.
  static constexpr std::size_t width = 64;
  /// A mode is dead once it decays by exp(-cutoff) within one step.
  static constexpr double cutoff = 25;
  using Block = std::array<double, width>;

  struct Mode {
    double rate;
    double mass;
    /// Over the present step: the decay, and the mean of the decay.
    double decay = 0;
    double mean = 0;
    /// The same over the step before.
    double keep = 0;
    double take = 0;
  };

  /// The kernel is the integral over s of sin(pi order) / pi s^(order - 1) exp(-s t). With
  /// log s = x - exp(-x), the trapezoid rule in x converges geometrically.
  static std::vector<Mode> make_modes(const GradedMesh& mesh) {
    constexpr double spacing = 0.38;
    const double order = mesh.order();
    const double factor = spacing * std::sin(std::numbers::pi * order) / std::numbers::pi;
    std::vector<Mode> modes;
    for (int n = 0; modes.empty() || modes.back().rate * mesh.step(1) < cutoff; ++n) {
      const double x = std::log(order / cutoff) + n * spacing;
      const double log_rate = x - std::exp(-x);
      modes.push_back(
          {std::exp(log_rate), factor * (1 + std::exp(-x)) * std::exp(order * log_rate)});
    }
    return modes;
  }

  void advance_modes(std::size_t m) {
    const double step = mesh_->step(m);
    while (modes_.back().rate * step > cutoff) modes_.pop_back();  // Steps only grow.
    for (Mode& mode : modes_) {
      const double loss = -std::expm1(-mode.rate * step);
      mode.keep = std::exchange(mode.decay, 1 - loss);
      mode.take = std::exchange(mode.mean, loss > 0 ? loss / (mode.rate * step) : 1);
    }
  }

  /// Adds the last step's change to the modes, and returns their sum at the new time.
  [[nodiscard]] Block absorb(Block change, double* __restrict state) const {
    Block sum{};
    for (const Mode& mode : modes_) {
      const double keep = mode.keep;
      const double take = mode.take;
      const double weight = mode.mass * mode.decay;
#pragma omp simd
      for (std::size_t i = 0; i < width; ++i) {
        state[i] = keep * state[i] + take * change[i];
        sum[i] += weight * state[i];
      }
      state += width;
    }
    return sum;
  }

  const GradedMesh* mesh_;
  std::vector<Mode> modes_;
  Slices state_;
};

}  // namespace fracheat::perf
