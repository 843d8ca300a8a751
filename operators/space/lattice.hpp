#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <fracheat/boundary.hpp>
#include <fracheat/grid.hpp>

#include "operators/space/box.hpp"
#include "operators/terms/terms.hpp"

namespace fracheat::detail {

/// The two directions along an axis, and its two ends.
enum Side : std::size_t { low, high };

constexpr Side opposite(Side side) { return side == low ? high : low; }

/// The sizes along a radius, whose cells are shells.
struct Shells {
  /// For each cell, the volumes that belong to its two nodes, and the area between those.
  std::vector<std::array<double, 2>> volumes{};
  std::vector<double> cell_areas{};
  std::vector<double> node_areas{};
};

/// The cells along one axis, and what holds at its ends. Its points are the nodes whose value is
/// unknown: not those on a Dirichlet face, nor the last one of a periodic axis.
struct Line {
  /// None for an axis that the problem lacks, which has one point of volume 1.
  std::vector<double> widths{};
  std::array<Condition::Kind, 2> kinds{Condition::Kind::neumann, Condition::Kind::neumann};
  /// Robin's k at each end, where it is one number.
  std::array<double, 2> transfer{};
  /// Empty unless the line is a radius.
  Shells shells{};

  [[nodiscard]] std::size_t cells() const noexcept { return widths.size(); }
  [[nodiscard]] bool periodic() const noexcept { return kinds[low] == Condition::Kind::periodic; }
  [[nodiscard]] bool fixed(Side end) const noexcept {
    return kinds[end] == Condition::Kind::dirichlet;
  }
  [[nodiscard]] std::size_t points() const noexcept {
    return cells() + 1 - (fixed(low) ? 1 : 0) - (fixed(high) || periodic() ? 1 : 0);
  }
  [[nodiscard]] std::size_t node(std::size_t point) const noexcept {
    return point + (fixed(low) ? 1 : 0);
  }
  /// The point that holds a node's value, unless that is given.
  [[nodiscard]] std::optional<std::size_t> point(std::size_t node) const noexcept {
    if ((node == 0 && fixed(low)) || (node == cells() && fixed(high))) return std::nullopt;
    return node == cells() && periodic() ? 0 : node - (fixed(low) ? 1 : 0);
  }
  /// The cell on one side of a node, or of a point, unless it is on that end.
  [[nodiscard]] std::optional<std::size_t> cell_beside(std::size_t node, Side side) const noexcept {
    if (side == high ? node < cells() : node > 0) return node + side - 1;
    return periodic() ? std::optional(side == high ? 0 : cells() - 1) : std::nullopt;
  }
  [[nodiscard]] std::optional<std::size_t> cell(std::size_t point, Side side) const noexcept {
    return cell_beside(node(point), side);
  }
  /// The point across that cell.
  [[nodiscard]] std::optional<std::size_t> neighbour(std::size_t of, Side side) const noexcept {
    const auto between = cell(of, side);
    return between ? point(*between + side) : std::nullopt;
  }

  // This line's factors in volumes and areas.

  [[nodiscard]] bool is_radius() const noexcept { return !shells.volumes.empty(); }
  /// The part of a cell that belongs to the node at one of its ends.
  [[nodiscard]] double half(std::size_t cell, Side end) const noexcept {
    return is_radius() ? shells.volumes[cell][end] : widths[cell] / 2;
  }
  /// A point's control volume.
  [[nodiscard]] double volume(std::size_t point) const noexcept {
    const auto part = [&](Side side) {
      const auto beside = cell(point, side);
      return beside ? half(*beside, opposite(side)) : 0;
    };
    return widths.empty() ? 1 : part(low) + part(high);
  }
  [[nodiscard]] double area_in_cell(std::size_t cell) const noexcept {
    return is_radius() ? shells.cell_areas[cell] : 1;
  }
  [[nodiscard]] double area_at_node(std::size_t node) const noexcept {
    return is_radius() ? shells.node_areas[node] : 1;
  }
};

/// The part of one cell that belongs to one of its nodes.
struct Corner {
  Index cell;
  /// On which side of the node the cell lies, along each axis.
  std::array<Side, 3> sides;
  /// The factors of its volume.
  std::array<double, 3> halves;

  [[nodiscard]] double across(std::size_t axis) const noexcept {
    return halves[(axis + 1) % 3] * halves[(axis + 2) % 3];
  }
};

/// The points of a box. It always has three lines: those that the problem lacks come first.
struct Lattice {
  std::array<Line, 3> lines;
  std::size_t first_axis = 0;
  /// The largest ratio of two widths on one axis of the problem's grid, which coarse ones inherit.
  double stretch = 1;

  /// Throws InvalidInput for a lone periodic face.
  Lattice(const Grid& grid, const Boundary& boundary, Geometry geometry = Geometry::cartesian);

  [[nodiscard]] std::size_t dimension() const noexcept { return 3 - first_axis; }
  [[nodiscard]] Index shape() const noexcept {
    return {lines[0].points(), lines[1].points(), lines[2].points()};
  }
  [[nodiscard]] std::size_t size() const noexcept { return product(shape()); }
  [[nodiscard]] Index node_shape() const noexcept {
    return {lines[0].cells() + 1, lines[1].cells() + 1, lines[2].cells() + 1};
  }
  [[nodiscard]] Index node(const Index& point) const noexcept {
    return {lines[0].node(point[0]), lines[1].node(point[1]), lines[2].node(point[2])};
  }
  /// The nodes of some points, and any nodes between those and the boundary.
  [[nodiscard]] Box nodes_around(const Box& points) const;

  [[nodiscard]] Index cell_shape() const noexcept;

  /// The number of a face of the box, as in faces_of.
  [[nodiscard]] std::size_t face(std::size_t axis, Side end) const noexcept {
    return 2 * (axis - first_axis) + end;
  }
  /// The plane of some nodes that lies on such a face.
  [[nodiscard]] Box on_face(const Box& nodes, std::size_t face) const noexcept {
    const std::size_t axis = first_axis + face / 2;
    return nodes.plane(axis, face % 2 == low ? 0 : lines[axis].cells());
  }

  template <class Visit>
  void for_each_corner(const Index& node, Visit visit) const {
    for (unsigned bits = 0; bits < 1U << dimension(); ++bits) {
      Corner corner{{}, {high, high, high}, {1, 1, 1}};
      std::size_t axis = first_axis;
      for (; axis < 3; ++axis) {
        const Side side = corner.sides[axis] = (bits >> (2 - axis) & 1) == 0 ? low : high;
        const auto cell = lines[axis].cell_beside(node[axis], side);
        if (!cell) break;
        corner.cell[axis] = *cell;
        corner.halves[axis] = lines[axis].half(*cell, opposite(side));
      }
      if (axis == 3) visit(corner);
    }
  }
};

}  // namespace fracheat::detail
