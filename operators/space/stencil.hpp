#pragma once

#include <array>
#include <optional>

#include <fracheat/problem.hpp>

#include "operators/data/sampling.hpp"
#include "operators/space/blocks.hpp"
#include "operators/space/coefficient.hpp"
#include "operators/space/lattice.hpp"
#include "operators/space/spatial_operator.hpp"
#include "support/for_ranges.hpp"
#include "support/ranks.hpp"

namespace fracheat::detail {

/// -div(diffusivity grad u) + reaction u by vertex-centred finite volumes, in one to three
/// dimensions. With equal cells and a constant diffusivity this is the paper's A_h.
///
/// Each rank has the whole lattice, but the coefficients only around its own block of it.
struct Stencil {
  Lattice lattice;
  Ranks ranks;
  Blocks blocks;
  /// On the edges along each axis: indexed by cell on that axis, and by point on the others.
  std::array<Coefficient, 3> diffusivity;
  Coefficient reaction;

  /// Samples the problem's coefficients. Throws InvalidInput.
  Stencil(const Problem& problem, const ForRanges& for_ranges, Ranks among = {},
          Blocks::Cut cut = Blocks::Cut::anywhere);

  /// This rank's points, and its part of the nodes.
  [[nodiscard]] Box own() const { return blocks.of(ranks.rank()); }
  [[nodiscard]] Box part() const { return lattice.nodes_around(own()); }
  /// The grid's nodes, of which a list may give that part alone.
  [[nodiscard]] Sites nodes_of(const Grid& grid) const {
    return with_part(grid_nodes(grid), part(), lattice.node_shape());
  }
  /// Where this rank holds a coefficient on the edges `along` an axis, or else at the points.
  [[nodiscard]] Window window(std::optional<std::size_t> along) const;

  /// The flux through one side of a point's control volume, per area and per difference in u. On
  /// the boundary it is Robin's k.
  [[nodiscard]] double conductance(Index at, std::size_t axis, Side side) const noexcept {
    const Line& line = lattice.lines[axis];
    const auto cell = line.cell(at[axis], side);
    if (!cell) return line.transfer[side];
    at[axis] = *cell;
    return diffusivity[axis][at] / line.widths[*cell];
  }

  /// The equation of one point, integrated over its control volume.
  struct Equation {
    double mass;
    double row_sum;
    /// By axis and side; 0 where there is no neighbour.
    std::array<std::array<double, 2>, 3> couplings;
  };
  /// The assembly, from which every storage format takes its numbers.
  [[nodiscard]] Equation equation(const Index& at) const noexcept;

  /// The rows of this rank's points. Columns number all points.
  [[nodiscard]] SpatialOperator spatial_operator(const ForRanges& for_ranges = serially) const;
};

}  // namespace fracheat::detail
