#pragma once

#include <span>

namespace fracheat::detail {

/// (shift M + K) u = right for one time step, with each row divided by its mass. The arrays are by
/// storage index.
struct SliceEquation {
  double shift = 0;
  std::span<double> right;
  /// With room for the ghosts after it.
  std::span<double> u;
  /// Roughly the size of u. It keeps single precision within its range.
  double amplitude = 1;
  /// If given, added to the shift in finding the correction, but not in the residual: a Newton
  /// step.
  std::span<double> jacobian{};
  /// As in Convergence.
  double dead_band = 0;
};

}  // namespace fracheat::detail
