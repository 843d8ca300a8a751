#pragma once

#include <span>

namespace fracheat::detail {

/// The largest magnitudes that an iteration met. NaN where a value was not finite.
struct Sizes {
  double correction = 0;
  double solution = 0;
};

/// The larger of two magnitudes, or NaN if either is.
constexpr double larger(double a, double b) noexcept { return a > b || a != a ? a : b; }

Sizes largest(std::span<const Sizes> parts) noexcept;

/// Follows an iteration through the sizes of its corrections.
class Convergence {
 public:
  /// `expected_factor` stands in for the convergence factor until there are two corrections.
  explicit Convergence(double expected_factor = 0.5) : factor_(expected_factor) {}

  void observe(Sizes sizes) noexcept;

  [[nodiscard]] int iterations() const noexcept { return iterations_; }
  /// An estimate of the algebraic error over the largest magnitude of u.
  [[nodiscard]] double error() const noexcept;
  /// Whether the corrections are down to rounding, so that more iterations gain nothing.
  [[nodiscard]] bool at_floor() const noexcept;
  /// The ratio of the last two corrections, and the mean of all such ratios.
  [[nodiscard]] double factor() const noexcept { return factor_; }
  [[nodiscard]] double mean_factor() const noexcept;

 private:
  int iterations_ = 0;
  double first_ = 0;
  double last_ = 0;
  double relative_ = 0;
  double factor_;
};

}  // namespace fracheat::detail
