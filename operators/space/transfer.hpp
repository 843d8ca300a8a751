#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "operators/space/sparse.hpp"
#include "operators/space/stencil.hpp"

namespace fracheat::detail {

/// The transfer between a line and a coarser one whose nodes are among its own.
struct LineTransfer {
  /// Linear interpolation, from the coarse points to the fine ones.
  Sparse interpolation;
  /// Its adjoint under the control volumes.
  Sparse restriction{};
  /// The fine point at each coarse one.
  std::vector<std::size_t> positions{};
  /// For each fine point, two bits of which at least one differs from those of each neighbour. The
  /// upper one marks the points between the coarse ones. The lower one sets apart the two ends of a
  /// cell that stays single, or of an odd periodic line.
  std::vector<unsigned> shades{};
};

/// The order of relaxation on a box: red points, and then black ones like those of the coarse
/// grid. Where that is not enough to separate neighbours, each of the two is split again.
class Colouring {
 public:
  explicit Colouring(const std::array<LineTransfer, 3>& lines);

  [[nodiscard]] std::size_t count() const noexcept { return count_; }
  [[nodiscard]] int operator()(const Index& at) const noexcept {
    return colours_[shades_[0][at[0]] ^ shades_[1][at[1]] ^ shades_[2][at[2]]];
  }
  [[nodiscard]] Buffer<int> of(const Box& points, const ForRanges& for_ranges = serially) const;

 private:
  std::array<std::vector<unsigned>, 3> shades_;
  std::array<int, 4> colours_{};
  std::size_t count_ = 0;
};

/// A coarser stencil, and the way back to the finer one.
struct Coarsening {
  Stencil coarse;
  std::array<LineTransfer, 3> lines;
  /// The fine capacity around the rank's coarse points, if it varies. It weights the restriction.
  Coefficient fine_capacity{1};

  /// Bilinear or trilinear interpolation, the paper's I_2h^h, for some of the fine points.
  [[nodiscard]] Sparse interpolation(const Box& rows, const ForRanges& for_ranges = serially) const;
  /// Full weighting, the paper's I_h^2h, for this rank's coarse points.
  [[nodiscard]] Sparse restriction(const ForRanges& for_ranges = serially) const;
  /// The transposed interpolation, which restricts equations that are integrals over their control
  /// volumes.
  [[nodiscard]] Sparse summation() const;
  /// The interpolation and the summation between whole rows along the last axis. A row is named by
  /// its first point.
  [[nodiscard]] Sparse interpolation_across(const Box& rows) const;
  [[nodiscard]] Sparse summation_across() const;
};

/// Joins cells in pairs along the chosen axes, which need three cells or more. Of an odd number, a
/// widest cell stays single, so that widths stay alike on every level. All ranks call it.
Coarsening coarsen(const Stencil& fine, const std::array<bool, 3>& axes);

}  // namespace fracheat::detail
