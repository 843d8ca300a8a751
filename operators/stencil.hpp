#pragma once

#include <array>

#include <fracheat/problem.hpp>

#include "operators/coefficient.hpp"
#include "operators/for_ranges.hpp"
#include "operators/lattice.hpp"
#include "operators/sparse.hpp"

namespace fracheat::detail {

/// -div(diffusivity grad u) + reaction u by vertex-centred finite volumes, in one to three
/// dimensions. With equal cells and a constant diffusivity this is the paper's A_h.
struct Stencil {
  Lattice lattice;
  /// On the edges along each axis: indexed by cell on that axis, and by point on the others.
  std::array<Coefficient, 3> diffusivity;
  Coefficient reaction;

  /// Samples the problem's coefficients. Throws InvalidInput.
  Stencil(const Problem& problem, const ForRanges& for_ranges);

  /// The flux through one side of a point's control volume, per area and per difference in u. On
  /// the boundary it is Robin's k.
  [[nodiscard]] double conductance(Index at, std::size_t axis, Side side) const noexcept {
    const Line& line = lattice.lines[axis];
    const auto cell = line.cell(at[axis], side);
    if (!cell) return line.transfer[side];
    at[axis] = *cell;
    return diffusivity[axis][at] / line.widths[*cell];
  }

  [[nodiscard]] Network network() const;
};

}  // namespace fracheat::detail
