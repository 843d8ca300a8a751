#pragma once

#include <algorithm>
#include <limits>

// What a cycle in single precision needs, under a residual in double.

namespace fracheat::detail {

/// Beyond this ratio of the largest eigenvalue to the least, single precision loses the slow modes.
inline constexpr double widest_spectrum = 1e9;
/// A cycle gains two or three digits at best, so its time operator needs no more.
inline constexpr double cycle_accuracy = 3e-3;

/// The amplitude to use in scaling residuals by `unit` / amplitude. Kernels would take a subnormal
/// factor for 0, and so find that any guess is the solution.
inline double usable_amplitude(double amplitude, double unit) {
  return amplitude > 0 ? std::min(amplitude, unit / (2 * std::numeric_limits<double>::min())) : 1;
}

}  // namespace fracheat::detail
