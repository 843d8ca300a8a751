#pragma once

#include <memory>

#include "multigrid/cycle/slice_equation.hpp"
#include "multigrid/cycle/stages.hpp"
#include "multigrid/kernels/krylov.hpp"

namespace fracheat::detail {

/// The stages of a Plan for slices. The device's memory must be the host's.
class SliceStages : public Stages {
 public:
  /// The cycle runs in precision Real, which must be float if a level is in rows. It refers to the
  /// plan, and takes its matrices.
  template <class Real>
  static std::unique_ptr<SliceStages> make(Plan& plan, Device& device,
                                           const ForRanges& for_ranges = serially);

  /// Forgets what an earlier solve left, which may not be finite.
  virtual void clear(const ForRanges& for_ranges) = 0;
  /// Returns the unit in which the cycle will find the correction.
  virtual double begin(const SliceEquation& equation) = 0;
  [[nodiscard]] virtual Correction correction() const = 0;
};

}  // namespace fracheat::detail
