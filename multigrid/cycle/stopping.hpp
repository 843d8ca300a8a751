#pragma once

#include <span>

#include "support/ranks.hpp"

namespace fracheat::detail {

/// The largest magnitudes that an iteration met. NaN where a value was not finite.
struct Norms {
  double correction = 0;
  double solution = 0;
  /// The size below which a solver may be unable to reduce its corrections, as with ill-conditioned
  /// factors.
  double rounding = 0;
  /// Whether the correction came from an estimate of the residual, and so cannot end an iteration.
  bool is_provisional = false;

  [[nodiscard]] bool are_finite() const noexcept;
};

/// The larger of two magnitudes, or NaN if either is.
constexpr double larger(double a, double b) noexcept { return a > b || a != a ? a : b; }

Norms largest(std::span<const Norms> parts) noexcept;
/// All ranks call it.
Norms over_ranks(Norms own, const Ranks& ranks);

/// Follows an iteration through the norms of its corrections.
class Convergence {
 public:
  /// `reach` is the size that u would have if none of its forcing cancelled, as the fluxes into an
  /// insulated box can; rounding is relative to that. `expected_factor` stands in for the
  /// convergence factor until there are two corrections.
  explicit Convergence(double reach, double expected_factor = 0.5)
      : reach_(reach), factor_(expected_factor) {}

  void observe(Norms norms) noexcept;

  [[nodiscard]] int iterations() const noexcept { return iterations_; }
  [[nodiscard]] bool is_provisional() const noexcept { return is_provisional_; }
  /// An estimate of the algebraic error over the largest magnitude of u.
  [[nodiscard]] double error() const noexcept;
  /// Whether the corrections have come down to the rounding of the largest u.
  [[nodiscard]] bool at_floor() const noexcept { return iterations_to_floor_ > 0; }
  /// Whether the last correction was hardly smaller than the one before.
  [[nodiscard]] bool is_stuck() const noexcept { return iterations_ > 1 && factor_ > 0.9; }
  /// Once the iteration is at the floor, each residual below this share of its diagonal times its
  /// own u is dropped. Rounding errors from where u is large then stop spreading, and tiny values
  /// can converge too.
  [[nodiscard]] double dead_band() const noexcept;
  [[nodiscard]] double last_correction() const noexcept { return last_; }
  /// The ratio of the last two corrections, and the mean of such ratios above the floor.
  [[nodiscard]] double factor() const noexcept { return factor_; }
  [[nodiscard]] double mean_factor() const noexcept { return mean_factor_; }

 private:
  int iterations_ = 0;
  int iterations_to_floor_ = 0;
  bool is_provisional_ = false;
  double first_ = 0;
  double last_ = 0;
  double relative_ = 0;
  double reach_;
  double factor_;
  double mean_factor_ = 0;
};

}  // namespace fracheat::detail
