#pragma once

#include <array>
#include <memory>
#include <optional>

#include <fracheat/problem.hpp>

#include "operators/data/sampling.hpp"
#include "operators/space/blocks.hpp"
#include "operators/space/coefficient.hpp"
#include "operators/space/lattice.hpp"
#include "operators/space/spatial_operator.hpp"
#include "operators/terms/mask.hpp"
#include "support/for_ranges.hpp"
#include "support/ranks.hpp"

namespace fracheat::detail {

/// The capacity, and div(velocity u - diffusivity grad u) + reaction u, by vertex-centred finite
/// volumes in up to three dimensions. With equal cells and a constant diffusivity this is the
/// paper's A_h.
///
/// Each rank has the whole lattice, but the coefficients only around its own block of it. A point
/// that a mask leaves out, or that its walls hold, is *idle*: its equation keeps it at 0.
struct Stencil {
  Lattice lattice;
  Ranks ranks;
  Blocks blocks;
  /// On the edges along each axis: indexed by cell on that axis, and by point on the others. The
  /// flow is upwinded, and the diffusivity has been multiplied by the share that exponential
  /// fitting keeps.
  std::array<Coefficient, 3> diffusivity;
  std::array<Coefficient, 3> velocity;
  /// At the points, as means over whole control volumes. `filling` is the share that is active.
  Coefficient reaction;
  Coefficient capacity{1};
  Coefficient filling{1};
  /// What each point loses through the boundary for each unit of u, besides Line::transfer.
  Coefficient losses;
  std::shared_ptr<const Mask> mask;
  bool walls_hold = false;
  /// The diagonal of A at idle points. It matches the largest of the other points, so that idle
  /// points do not widen the spectrum.
  double idle_diagonal = 0;
  /// The points of all ranks that are not idle.
  std::size_t unknowns = 0;
  /// Over all ranks.
  double largest_peclet = 0;

  bool is_symmetric = true;
  bool is_isotropic = true;
  bool has_uniform_capacity = true;
  /// Whether it has no flow, mask or losses, so that averaging its coefficients gives a coarser
  /// stencil.
  bool is_regular = true;

  /// Samples the problem's coefficients. If any of those on edges and faces changes during a solve,
  /// all of them are left to a ChangingOperator. All ranks call it. Throws InvalidInput.
  Stencil(const Problem& problem, const ForRanges& for_ranges, Ranks among = {},
          Blocks::Cut cut = Blocks::Cut::anywhere);

  /// Sets idle_diagonal. All ranks call it.
  void match_idle_points(const ForRanges& for_ranges);

  /// This rank's points, and its part of the nodes.
  [[nodiscard]] Box own() const { return blocks.of(ranks.rank()); }
  [[nodiscard]] Box part() const { return lattice.nodes_around(own()); }
  /// The rank in whose part a node is.
  [[nodiscard]] int holder(Index node) const;
  /// The grid's nodes as sites. A list of values may cover them all, or this rank's part alone.
  [[nodiscard]] Sites nodes_of(const Grid& grid) const;
  /// Where this rank holds a coefficient on the edges `along` an axis, or else at the points.
  [[nodiscard]] Window window(std::optional<std::size_t> along) const;

  /// Whether a cell belongs to the domain. Without a mask, every cell does.
  [[nodiscard]] bool is_active(const Index& cell) const noexcept {
    return !mask || mask->is_active(cell);
  }
  [[nodiscard]] bool is_held_by_wall(const Index& node) const noexcept {
    return walls_hold && mask->place(node) == Mask::Place::wall;
  }
  [[nodiscard]] bool is_unknown(const Index& at) const noexcept {
    return !mask || (filling[at] > 0 && !is_held_by_wall(lattice.node(at)));
  }
  /// What a unit of the source adds to D u at a point.
  [[nodiscard]] double source_factor(const Index& at) const noexcept {
    return is_unknown(at) ? filling[at] / capacity[at] : 0;
  }
  /// The factors of a point's control volume, whether it is active or not.
  [[nodiscard]] std::array<double, 3> sides(const Index& at) const noexcept {
    const auto& lines = lattice.lines;
    return {lines[0].volume(at[0]), lines[1].volume(at[1]), lines[2].volume(at[2])};
  }
  [[nodiscard]] double mass(const Index& at) const noexcept {
    const auto [x, y, z] = sides(at);
    return x * y * z * capacity[at];
  }

  /// The flux out through one side of a control volume is coupling (u - the u beyond) + drift u.
  struct Link {
    double coupling = 0;
    double drift = 0;
  };
  /// `across` is the product of the other two axes' sides.
  [[nodiscard]] Link link(Index at, std::size_t axis, Side side, double across) const noexcept {
    const Line& line = lattice.lines[axis];
    const auto cell = line.cell(at[axis], side);
    if (!cell) return {0, across * line.area_at_node(line.node(at[axis])) * line.transfer[side]};
    at[axis] = *cell;
    const double area = across * line.area_in_cell(*cell);
    const double conductance = diffusivity[axis][at] / line.widths[*cell];
    if (is_symmetric) return {area * conductance};
    const double outward = side == high ? velocity[axis][at] : -velocity[axis][at];
    return {area * (conductance + std::max(-outward, 0.0)), area * outward};
  }
  [[nodiscard]] Link link(const Index& at, std::size_t axis, Side side) const noexcept {
    const auto all = sides(at);
    return link(at, axis, side, all[(axis + 1) % 3] * all[(axis + 2) % 3]);
  }

  /// The equation of one point, integrated over its control volume.
  struct Equation {
    double mass;
    double row_sum;
    /// By axis and side; 0 where there is no neighbour.
    std::array<std::array<double, 2>, 3> couplings;

    [[nodiscard]] double diagonal() const noexcept {
      double sum = row_sum;
      for (const auto [below, above] : couplings) sum += below + above;
      return sum;
    }
  };
  /// The assembly, from which every storage format takes its numbers.
  [[nodiscard]] Equation equation(const Index& at) const noexcept;

  /// The rows of this rank's points. Columns number all points.
  [[nodiscard]] SpatialOperator spatial_operator(const ForRanges& for_ranges = serially) const;
};

/// A coefficient with these values at the rank's points.
Coefficient at_own_points(const Stencil& stencil, std::span<const double> values);

}  // namespace fracheat::detail
