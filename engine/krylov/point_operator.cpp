#include "engine/krylov/point_operator.hpp"

#include "operators/ranks/block_numbering.hpp"

namespace fracheat::detail {

PointOperator::PointOperator(const Domain& domain, const ForRanges& for_ranges) {
  if (const HostMatrices* matrices = domain.matrices()) {
    rows_ = &matrices->rows;
    halo_ = matrices->halo;
    return;
  }
  const Stencil& stencil = *domain.stencil();
  of_box_ = stencil.spatial_operator(for_ranges);
  Numbering points(of_box_.size(), stencil.ranks);
  if (stencil.ranks.are_several()) of_box_.couplings.renumber(block_numbering(stencil, points));
  halo_ = Halo(points);
}

}  // namespace fracheat::detail
