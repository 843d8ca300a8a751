#pragma once

#include <cstddef>

#include "multigrid/cycle/plan.hpp"
#include "multigrid/cycle/stopping.hpp"
#include "support/device.hpp"

namespace fracheat::detail {

/// The fields and coefficients of a Plan on a device, and the kernel for each of its stages.
class Stages {
 public:
  Stages() = default;
  Stages(const Stages&) = delete;
  Stages& operator=(const Stages&) = delete;
  virtual ~Stages() = default;

  /// A slice has one leaf, whatever `leaves` says.
  virtual void run(std::size_t stage, Range items, Range leaves, Queue queue) const = 0;

  /// A field's values on one leaf: so many bytes for each storage index. The caller's fields have
  /// no `first` until it has given them.
  struct Lines {
    std::byte* first;
    std::size_t bytes;
  };
  [[nodiscard]] virtual Lines lines(Field field, std::size_t leaf) const = 0;

  /// What the latest pass of the last stage found: the norm of the correction or, if it was
  /// Plan::measure(), of the residual.
  [[nodiscard]] virtual Norms norms() const = 0;
};

}  // namespace fracheat::detail
