#include "operators/data/initial_value.hpp"

#include <algorithm>
#include <cmath>
#include <variant>
#include <vector>

#include "operators/terms/material.hpp"
#include "operators/terms/surface.hpp"

namespace fracheat::detail {

void weigh_initial_value(const Problem& problem, const Stencil& stencil, std::span<double> in_part,
                         const ForRanges& for_ranges) {
  const auto* initial = std::get_if<SpaceFunction::Callable>(&problem.initial.form());
  if (initial == nullptr || stencil.has_uniform_capacity) return;
  const Lattice& lattice = stencil.lattice;
  const auto for_each_corner = [&](const Index& node, auto visit) {
    lattice.for_each_corner(node, [&](const Corner& corner) {
      // A formula need not be periodic, and its two ends are then no jump in the material.
      for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
        if (corner.cell[axis] + 1 != node[axis] + corner.sides[axis]) return;
      }
      if (stencil.is_active(corner.cell))
        visit(corner, (*initial)(position_in(problem.grid, corner, 2, beside_node)));
    });
  };
  const auto jumps = tabulate(stencil.part(), for_ranges, [&](const Index& node) {
    Interval range{INFINITY, -INFINITY};
    for_each_corner(node, [&](const Corner&, double value) {
      range = {std::min(range.low, value), std::max(range.high, value)};
    });
    return range.high - range.low > 1e-3 * std::max(range.high, -range.low) ? 1 : 0;
  });

  std::vector<Patch> corners;
  std::vector<double> values;
  for_each_index(stencil.part(), {0, jumps.size()}, [&](std::size_t i, const Index& node) {
    if (jumps[i] == 0) return;
    for_each_corner(node, [&](const Corner& corner, double value) {
      corners.push_back(whole_corner(flatten(node, lattice.node_shape()), corner));
      values.push_back(value);
    });
  });
  const Buffer<double> capacities =
      Material{"equation.capacity", &problem.capacity}.sample_on(problem.grid, lattice, corners);
  for (std::size_t i = 0; i < corners.size();) {
    const std::size_t node = corners[i].node;
    double content = 0;
    double mass = 0;
    for (; i < corners.size() && corners[i].node == node; ++i) {
      content += corners[i].area * capacities[i] * values[i];
      mass += corners[i].area * capacities[i];
    }
    if (std::isfinite(content))
      in_part[stencil.part().position(unflatten(node, lattice.node_shape()))] = content / mass;
  }
}

}  // namespace fracheat::detail
