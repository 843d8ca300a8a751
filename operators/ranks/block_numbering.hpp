#pragma once

#include <cstddef>

#include "operators/ranks/numbering.hpp"
#include "operators/space/stencil.hpp"

namespace fracheat::detail {

/// For Sparse::renumber: turns the number of a point on the whole lattice into this rank's number
/// for it. Ghosts are added in whole rows of `length` points. It refers to its arguments.
inline auto block_numbering(const Stencil& stencil, Numbering& points, std::size_t length = 1) {
  return [&blocks = stencil.blocks, &points, length, shape = stencil.lattice.shape(),
          own = stencil.own()](int point) {
    const Index at = unflatten(point, shape);
    if (own.contains(at)) return static_cast<int>(own.position(at));
    const int owner = blocks.owner(at);
    const auto index = static_cast<int>(blocks.of(owner).position(at));
    const int first = index - static_cast<int>(at[2] % length);
    for (std::size_t k = 0; k < length; ++k) points.number({owner, first + static_cast<int>(k)});
    return points.number({owner, index});
  };
}

}  // namespace fracheat::detail
