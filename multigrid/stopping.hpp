#pragma once

#include <span>

namespace fracheat::detail {

/// The largest magnitudes that an iteration met. NaN where a value was not finite.
struct Sizes {
  double correction = 0;
  double solution = 0;

  [[nodiscard]] bool are_finite() const noexcept;
};

/// The larger of two magnitudes, or NaN if either is.
constexpr double larger(double a, double b) noexcept { return a > b || a != a ? a : b; }

Sizes largest(std::span<const Sizes> parts) noexcept;

/// Follows an iteration through the sizes of its corrections.
class Convergence {
 public:
  /// `reach` is the size that u would have if none of its forcing cancelled, as the fluxes into an
  /// insulated box can; rounding is relative to that. `expected_factor` stands in for the
  /// convergence factor until there are two corrections.
  explicit Convergence(double reach, double expected_factor = 0.5)
      : reach_(reach), factor_(expected_factor) {}

  void observe(Sizes sizes) noexcept;

  [[nodiscard]] int iterations() const noexcept { return iterations_; }
  /// An estimate of the algebraic error over the largest magnitude of u.
  [[nodiscard]] double error() const noexcept;
  /// Whether the corrections have come down to the rounding of the largest u.
  [[nodiscard]] bool at_floor() const noexcept { return iterations_to_floor_ > 0; }
  /// Whether the error is within `tolerance` even if it grows by `growth`, or as close to that as
  /// rounding lets it come.
  ///
  /// Where u is tiny and unstable, as ahead of a front, errors far below the rounding of the
  /// largest u still grow to matter. An iteration that `can_polish` goes on from the floor to
  /// remove them.
  [[nodiscard]] bool suffices(double tolerance, double growth, bool can_polish) const noexcept;
  /// To polish, drop each residual below this share of its diagonal times its own u, so that
  /// rounding where u is large is not spread any more. It is 0 until the floor is reached.
  [[nodiscard]] double dead_band() const noexcept;
  [[nodiscard]] double last_correction() const noexcept { return last_; }
  /// The ratio of the last two corrections, and the mean of such ratios above the floor.
  [[nodiscard]] double factor() const noexcept { return factor_; }
  [[nodiscard]] double mean_factor() const noexcept { return mean_factor_; }

 private:
  [[nodiscard]] bool is_stuck() const noexcept { return iterations_ > 1 && factor_ > 0.9; }

  int iterations_ = 0;
  int iterations_to_floor_ = 0;
  /// The least correction since the floor, and the iterations since it last fell clearly.
  double least_ = 0;
  int stalls_ = 0;
  double first_ = 0;
  double last_ = 0;
  double relative_ = 0;
  double reach_;
  double factor_;
  double mean_factor_ = 0;
};

}  // namespace fracheat::detail
