#pragma once

#include <memory>

#include "multigrid/slice_cycle.hpp"

namespace fracheat::detail {

/// A cycle that runs in vectors along the rows of the grid. Null where it cannot: on a periodic or
/// tiny box, without geometric coarsening, or beyond the reach of single precision.
std::unique_ptr<SliceCycle> make_row_cycle(const Stencil& stencil, double least_shift,
                                           bool has_slopes, Device& device);

}  // namespace fracheat::detail
