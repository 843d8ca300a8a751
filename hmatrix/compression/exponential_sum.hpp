#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "operators/time/caputo.hpp"

namespace fracheat::detail {

/// The kernel as a sum of decaying modes, K(x) = sum of mass_k exp(-rate_k x), for every x
/// from `shortest` to `longest`. The relative error is at most 1.25 `accuracy`: three quarters of
/// that for the rule below, and half for the slow modes.
///
/// K is a Laplace transform, and the modes are the trapezoid rule for it in log(rate), whose error
/// falls as exp(-pi^2 / spacing). Their number is then cut from both sides. Modes that have decayed
/// are dropped. The infinitely many *slow* ones, with rate x <= 1, are a polynomial in the rate,
/// and are replaced by a few at Chebyshev nodes. The rates do not depend on the order, so a sum of
/// derivatives needs no more modes than one.
///
/// Tempering moves a term's modes up by its rate. The least such rate is a factor of all modes, and
/// what is said here of rates holds for their excess over it. Each other rate has modes of its own.
class ExponentialSum {
 public:
  ExponentialSum(const Order& order, double accuracy, double shortest, double longest);

  [[nodiscard]] double rate(int mode) const noexcept { return least_rate_ + rates_[mode]; }
  [[nodiscard]] double mass(int mode) const noexcept { return masses_[mode]; }
  [[nodiscard]] bool has_memory() const noexcept { return slow_masses_.front() != 0; }

  /// The first mode that is not slow for distances up to `horizon`.
  [[nodiscard]] int first_fast(double horizon) const noexcept;
  /// The first mode that has decayed at distances from `gap` on.
  [[nodiscard]] int first_dead(double gap) const noexcept;

  /// The modes that stand for all those before `first_fast`.
  [[nodiscard]] int slow_modes() const noexcept { return static_cast<int>(nodes_.size()); }
  [[nodiscard]] double slow_rate(int first_fast, int i) const noexcept {
    return least_rate_ + rates_[first_fast - 1] * nodes_[i];
  }
  [[nodiscard]] double slow_mass(int first_fast, int i) const noexcept {
    return slow_masses_[(first_fast - 1) * nodes_.size() + i];
  }
  /// The weights that interpolate a mode of any other slow rate from these modes.
  void interpolate(int first_fast, double rate, std::span<double> weights) const noexcept;

 private:
  struct Density;

  void lagrange(double x, std::span<double> weights) const noexcept;
  /// The masses of a term's modes at `highest` and all below it, shared out among the nodes.
  [[nodiscard]] std::vector<double> lump(const Density& density, double highest) const;
  /// Sets the slow masses for each mode, from those for the first.
  void accumulate_slow_masses();

  double cutoff_;
  double least_rate_ = 0;
  std::vector<double> nodes_;
  std::vector<double> rates_;
  std::vector<double> masses_;
  std::vector<double> slow_masses_;
};

}  // namespace fracheat::detail
