#pragma once

#include <span>

#include "operators/space/domain.hpp"

namespace fracheat::detail {

/// The SpatialOperator of any domain, for arrays of this rank's points and then their ghosts.
class PointOperator {
 public:
  /// It refers to the domain. All ranks call it.
  PointOperator(const Domain& domain, const ForRanges& for_ranges);
  PointOperator(const PointOperator&) = delete;
  PointOperator& operator=(const PointOperator&) = delete;

  [[nodiscard]] const SpatialOperator& rows() const noexcept { return *rows_; }
  [[nodiscard]] const Halo& halo() const noexcept { return halo_; }

 private:
  SpatialOperator of_box_;
  const SpatialOperator* rows_ = &of_box_;
  Halo halo_;
};

}  // namespace fracheat::detail
