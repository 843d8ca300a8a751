#pragma once

// What a cycle in single precision needs, under a residual in double.

namespace fracheat::detail {

/// Beyond this ratio of the fastest rate to the slowest, single precision loses the slow modes.
inline constexpr double widest_spectrum = 1e9;
/// A cycle gains two or three digits at best, so its time operator needs no more.
inline constexpr double cycle_accuracy = 3e-3;

}  // namespace fracheat::detail
