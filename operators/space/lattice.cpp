#include "operators/space/lattice.hpp"

#include <algorithm>
#include <numbers>

#include <fracheat/errors.hpp>

namespace fracheat::detail {

namespace {

Shells shells_of(const Axis& radii, Geometry geometry) {
  using std::numbers::pi;
  const bool is_sphere = geometry == Geometry::spherical;
  const auto area = [&](double r) { return is_sphere ? 4 * pi * r * r : 2 * pi * r; };
  // Simpson's rule is exact here, and subtracts nothing.
  const auto volume = [&](double from, double width) {
    return width / 6 * (area(from) + 4 * area(from + width / 2) + area(from + width));
  };
  Shells shells;
  for (std::size_t cell = 0; cell < radii.cells(); ++cell) {
    const double half = radii.width(cell) / 2;
    shells.volumes.push_back({volume(radii[cell], half), volume(radii[cell] + half, half)});
    shells.cell_areas.push_back(area(radii[cell] + half));
  }
  for (std::size_t node = 0; node < radii.size(); ++node)
    shells.node_areas.push_back(area(radii[node]));
  return shells;
}

}  // namespace

Lattice::Lattice(const Grid& grid, const Boundary& boundary, Geometry geometry)
    : first_axis(3 - grid.dimension()) {
  using enum Condition::Kind;
  const auto faces = faces_of(boundary);
  for (std::size_t axis = first_axis; axis < 3; ++axis) {
    const Axis& nodes = grid.axes()[axis - first_axis];
    Line& line = lines[axis];
    line.widths.resize(nodes.cells());
    for (std::size_t cell = 0; cell < nodes.cells(); ++cell) line.widths[cell] = nodes.width(cell);
    stretch = std::max(stretch, std::ranges::max(line.widths) / std::ranges::min(line.widths));
    if (axis == first_axis && geometry != Geometry::cartesian)
      line.shells = shells_of(nodes, geometry);

    for (const Side end : {low, high}) {
      const Condition& condition = *faces[face(axis, end)];
      const std::size_t other = face(axis, opposite(end));
      if (condition.kind == periodic && faces[other]->kind != periodic) {
        throw InvalidInput(face_name(face(axis, end)), "periodic on its own",
                           "periodic together with " + face_name(other));
      }
      if (end == low && line.is_radius() && nodes[0] == 0) continue;
      line.kinds[end] = condition.kind;
      line.transfer[end] = if_constant(transfer_of(condition)).value_or(0);
    }
  }
}

Box Lattice::nodes_around(const Box& points) const {
  Box result;
  for (std::size_t axis = 0; axis < 3 && points.size() > 0; ++axis) {
    const Line& line = lines[axis];
    const auto [first, end] = points.along[axis];
    result.along[axis] = {first == 0 ? 0 : line.node(first),
                          end == line.points() ? line.cells() + 1 : line.node(end)};
  }
  return result;
}

Index Lattice::cell_shape() const noexcept {
  Index shape{1, 1, 1};
  for (std::size_t axis = first_axis; axis < 3; ++axis) shape[axis] = lines[axis].cells();
  return shape;
}

}  // namespace fracheat::detail
