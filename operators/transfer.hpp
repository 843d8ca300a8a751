#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "operators/sparse.hpp"
#include "operators/stencil.hpp"

namespace fracheat::detail {

/// The transfer between a line and a coarser one whose nodes are among its own.
struct LineTransfer {
  /// Linear interpolation, from the coarse points to the fine ones.
  Sparse interpolation;
  /// For each fine point, whether it belongs to the colour that is relaxed first on this line.
  std::vector<bool> first_colour;
};

/// A coarser stencil, and the way back to the finer one.
struct Coarsening {
  Stencil coarse;
  std::array<LineTransfer, 3> lines;

  /// Bilinear or trilinear interpolation, the paper's I_2h^h.
  [[nodiscard]] Sparse interpolation() const;
  /// For each fine point: 0 if it is red, and so relaxed first; 1 if it is black, like the points
  /// of the coarse grid.
  [[nodiscard]] std::vector<int> colours() const;
};

/// Joins cells in pairs along the chosen axes, which need three cells or more. Of an odd number, a
/// widest cell stays single, so that widths stay alike on every level.
Coarsening coarsen(const Stencil& fine, const std::array<bool, 3>& axes);

/// The adjoint of `interpolation` under the control volumes: full weighting, the paper's I_h^2h.
Sparse restriction(const Sparse& interpolation, const Network& fine, const Network& coarse);

}  // namespace fracheat::detail
