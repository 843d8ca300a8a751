#pragma once

#include <algorithm>
#include <cstddef>

#include <fracheat/solution.hpp>

#include "operators/space/box.hpp"

// A Part has the axes that its grid lacks last, and a lattice has them first. Both number the nodes
// alike.

namespace fracheat::detail {

inline Part part_of(const Box& nodes, std::size_t first_axis) {
  Part part;
  for (std::size_t axis = first_axis; axis < 3; ++axis) {
    part.first[axis - first_axis] = nodes.along[axis].first;
    part.shape[axis - first_axis] = nodes.along[axis].size();
  }
  return part;
}

inline Box box_of(const Part& part) {
  Box box;
  for (std::size_t axis = 0; axis < 3; ++axis)
    box.along[axis] = {part.first[axis], part.first[axis] + part.shape[axis]};
  return box;
}

}  // namespace fracheat::detail
