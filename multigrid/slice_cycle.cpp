#include "multigrid/point_cycle.hpp"
#include "multigrid/row_cycle.hpp"

namespace fracheat::detail {

std::unique_ptr<SliceCycle> make_slice_cycle(const Stencil& stencil, double least_shift,
                                             bool has_slopes, Device& device) {
  if (auto in_rows = make_row_cycle(stencil, least_shift, has_slopes, device)) return in_rows;
  return std::make_unique<PointCycle>(Hierarchy(stencil, group_size, has_slopes), has_slopes,
                                      device);
}

}  // namespace fracheat::detail
