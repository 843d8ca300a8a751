#include "operators/space/lattice.hpp"

#include <algorithm>
#include <cmath>

#include <fracheat/errors.hpp>

namespace fracheat::detail {

Lattice::Lattice(const Grid& grid, const Boundary& boundary) : first_axis(3 - grid.dimension()) {
  using enum Condition::Kind;
  if (grid.dimension() == 0) throw InvalidInput("space.x", "missing", "a range or a list of nodes");
  for (std::size_t axis = first_axis; axis < 3; ++axis) {
    const Axis& nodes = grid.axes()[axis - first_axis];
    Line& line = lines[axis];
    line.widths.resize(nodes.cells());
    for (std::size_t cell = 0; cell < nodes.cells(); ++cell) line.widths[cell] = nodes.width(cell);
    stretch = std::max(stretch, std::ranges::max(line.widths) / std::ranges::min(line.widths));

    for (const Side end : {low, high}) {
      const Condition& condition = face(boundary, axis, end);
      const Side opposite = end == low ? high : low;
      if (condition.kind == periodic && face(boundary, axis, opposite).kind != periodic) {
        throw InvalidInput(face_name(axis, end), "periodic on its own",
                           "periodic together with " + face_name(axis, opposite));
      }
      line.kinds[end] = condition.kind;
      line.transfer[end] = condition.kind == robin ? condition.transfer : 0;
      if (!(line.transfer[end] >= 0 && std::isfinite(line.transfer[end]))) {
        throw InvalidInput(face_name(axis, end) + ".robin", condition.transfer,
                           "finite and 0 or more");
      }
    }
  }
}

std::vector<std::size_t> Lattice::nodes(const Box& points) const {
  std::vector<std::size_t> result;
  result.reserve(points.size());
  const Index all = node_shape();
  for_each_index(points, [&](const Index& at) { result.push_back(flatten(node(at), all)); });
  return result;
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

const Condition& Lattice::face(const Boundary& boundary, std::size_t axis, Side end) const {
  return *faces_of(boundary)[2 * (axis - first_axis) + end];
}

std::string Lattice::face_name(std::size_t axis, Side end) const {
  return std::string("boundary.") + "xyz"[axis - first_axis] + (end == low ? "_min" : "_max");
}

}  // namespace fracheat::detail
