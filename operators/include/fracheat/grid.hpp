#pragma once

/// @file
/// Grids in space.

#include <cstddef>
#include <vector>

namespace fracheat {

/// A position in space. The coordinates that a grid lacks are 0.
struct Point {
  double x = 0;  ///< The first coordinate, or the radius in a curved Geometry.
  double y = 0;  ///< The second coordinate.
  double z = 0;  ///< The third coordinate.
};

/// The two ends of an axis.
struct Interval {
  double low = 0;   ///< The smaller coordinate.
  double high = 0;  ///< The larger coordinate.
};

/// The nodes along one direction, both ends included.
class Axis {
 public:
  /// An axis of equal cells. Throws InvalidInput unless the ends are finite and in order, and there
  /// are at least 2 cells.
  Axis(Interval extent, std::size_t cells);
  /// An axis with given nodes. Throws InvalidInput unless there are at least 3, all finite and
  /// increasing.
  explicit Axis(std::vector<double> nodes);

  /// The number of cells.
  [[nodiscard]] std::size_t cells() const noexcept { return cells_; }
  /// The number of nodes.
  [[nodiscard]] std::size_t size() const noexcept { return cells_ + 1; }
  /// Whether the axis was made of equal cells.
  [[nodiscard]] bool is_uniform() const noexcept { return nodes_.empty(); }
  /// The position of a node, from 0 to cells().
  [[nodiscard]] double operator[](std::size_t node) const noexcept;
  /// The distance from node `cell` to the next.
  [[nodiscard]] double width(std::size_t cell) const noexcept;

 private:
  Interval extent_;
  std::size_t cells_;
  std::vector<double> nodes_;
};

/// A box in one to three dimensions. Nodes are numbered as in a C array `[x][y][z]`.
class Grid {
 public:
  /// No axes, for an equation without space.
  Grid() = default;
  /// The axes x, y and z. Throws InvalidInput unless there are one to three, or if the number of
  /// nodes overflows.
  explicit Grid(std::vector<Axis> axes);

  /// An interval of equal cells. Throws as Axis does.
  static Grid uniform(Interval x, std::size_t cells);
  /// A rectangle with `cells` equal cells along each axis. Throws as Axis does.
  static Grid uniform(Interval x, Interval y, std::size_t cells);
  /// A box with `cells` equal cells along each axis. Throws as Axis does.
  static Grid uniform(Interval x, Interval y, Interval z, std::size_t cells);

  /// The number of axes.
  [[nodiscard]] std::size_t dimension() const noexcept { return axes_.size(); }
  /// The axes, in the order x, y, z.
  [[nodiscard]] const std::vector<Axis>& axes() const noexcept { return axes_; }
  /// The number of nodes, those on the boundary included.
  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  /// The position of a node, from 0 to size() - 1.
  [[nodiscard]] Point point(std::size_t node) const noexcept;

 private:
  std::vector<Axis> axes_;
  std::size_t size_ = 0;
};

}  // namespace fracheat
