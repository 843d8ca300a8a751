#pragma once

#include <Eigen/Core>

#include <array>
#include <cstddef>

// The two-grid cycle maps the span of four sine modes to itself: those with the wave numbers k or
// N - k along each axis. Bit 0 of a harmonic's number is set for N - k along x, bit 1 along y.

namespace fracheat::detail {

/// One direction of a uniform grid. A 1D grid has the default as its second.
struct ModelAxis {
  std::size_t cells = 2;
  /// diffusivity / h^2.
  double coupling = 0;
  bool coarsened = false;
};

using ModelGrid = std::array<ModelAxis, 2>;
/// k for each axis, from 1 to cells / 2.
using WaveNumbers = std::array<std::size_t, 2>;

/// A step of the cycle on four harmonics: direct + the sum of to (R + shift)^-1 from^T, where R is
/// the time operator with the reaction.
struct StageSymbol {
  struct Solve {
    double shift = 1;
    Eigen::Vector4d from = Eigen::Vector4d::Zero();
    Eigen::Vector4d to = Eigen::Vector4d::Zero();
  };

  Eigen::Matrix4d direct = Eigen::Matrix4d::Identity();
  std::array<Solve, 2> solves{};

  /// The stage's matrix for a single time step, where R is a number.
  [[nodiscard]] Eigen::Matrix4d at(double diagonal) const;
};

struct TwoGridSymbol {
  TwoGridSymbol(const ModelGrid& grid, WaveNumbers waves);

  /// The spectral radius of `sweeps` sweeps and then `correction`, for a single time step.
  [[nodiscard]] double radius(const StageSymbol& correction, int sweeps, double diagonal) const;

  /// Projects onto the modes that exist. Where k = N - k, two harmonics are one.
  StageSymbol existing;
  /// A sweep relaxes the points with an odd sum of indices, then those with an even one.
  StageSymbol relax_odd;
  StageSymbol relax_even;
  /// Full weighting, an exact solve with the rediscretised operator, and linear interpolation.
  StageSymbol coarse_correction;
  /// Removes the harmonics that the coarse grid can hold, and leaves the others alone.
  StageSymbol ideal_correction;
};

/// The centre of the stencil.
[[nodiscard]] double centre_weight(const ModelGrid& grid);
/// The eigenvalue of the spatial operator for these wave numbers.
[[nodiscard]] double eigenvalue(const ModelGrid& grid, WaveNumbers waves);

}  // namespace fracheat::detail
