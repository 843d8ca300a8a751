#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <fracheat/boundary.hpp>
#include <fracheat/grid.hpp>

#include "operators/space/box.hpp"

namespace fracheat::detail {

/// The two directions along an axis, and its two ends.
enum Side : std::size_t { low, high };

/// The low and the high face of x, then of y and of z.
template <class MaybeConstBoundary>
auto faces_of(MaybeConstBoundary& b) {
  return std::array{&b.x_min, &b.x_max, &b.y_min, &b.y_max, &b.z_min, &b.z_max};
}

/// The cells along one axis, and what holds at its ends. Its points are the nodes whose value is
/// unknown: not those on a Dirichlet face, nor the last one of a periodic axis.
struct Line {
  /// None for an axis that the problem lacks, which has one point of volume 1.
  std::vector<double> widths{};
  std::array<Condition::Kind, 2> kinds{Condition::Kind::neumann, Condition::Kind::neumann};
  /// Robin's k at each end.
  std::array<double, 2> transfer{};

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
  /// The cell on one side of a point, unless the point is on that end.
  [[nodiscard]] std::optional<std::size_t> cell(std::size_t point, Side side) const noexcept {
    const std::size_t at = node(point);
    if (side == high) return at < cells() ? std::optional(at) : std::nullopt;
    if (at > 0) return at - 1;
    return periodic() ? std::optional(cells() - 1) : std::nullopt;
  }
  /// The point across that cell.
  [[nodiscard]] std::optional<std::size_t> neighbour(std::size_t of, Side side) const noexcept {
    const auto between = cell(of, side);
    return between ? point(*between + side) : std::nullopt;
  }
  /// The length of a point's control volume.
  [[nodiscard]] double volume(std::size_t point) const noexcept {
    const auto half = [&](Side side) {
      const auto beside = cell(point, side);
      return beside ? widths[*beside] / 2 : 0;
    };
    return widths.empty() ? 1 : half(low) + half(high);
  }
};

/// The points of a box. It always has three lines: those that the problem lacks come first.
struct Lattice {
  std::array<Line, 3> lines;
  std::size_t first_axis = 0;
  /// The largest ratio of two widths on one axis of the problem's grid, which coarse ones inherit.
  double stretch = 1;

  /// Throws InvalidInput for a grid without axes, a lone periodic face or a bad Robin coefficient.
  Lattice(const Grid& grid, const Boundary& boundary);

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
  /// For each of some points, the number of its node in the grid.
  [[nodiscard]] std::vector<std::size_t> nodes(const Box& points) const;
  /// Their nodes, and any between those and the boundary.
  [[nodiscard]] Box nodes_around(const Box& points) const;

  [[nodiscard]] const Condition& face(const Boundary& boundary, std::size_t axis, Side end) const;
  /// Such as "boundary.x_min".
  [[nodiscard]] std::string face_name(std::size_t axis, Side end) const;
};

}  // namespace fracheat::detail
