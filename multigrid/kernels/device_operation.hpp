#pragma once

#include <span>

#include "multigrid/cycle/plan.hpp"

namespace fracheat::detail {

/// An Operation's numbers in a device's memory, with the entries of A multiplied by `scale`.
template <class Real>
struct DeviceOperation {
  DeviceMatrix<Real> matrix;
  std::span<const Real> diagonal;
  std::size_t first_group;

  DeviceOperation(const Operation& operation, double scale, Device& device,
                  const ForRanges& for_ranges)
      : matrix(operation.matrix, operation.kind == Operation::Kind::transfer ? 1 : scale, device,
               for_ranges),
        diagonal(device.upload<Real>(operation.diagonal, scale, for_ranges)),
        first_group(operation.items.first * operation.groups_in_item) {}
};

}  // namespace fracheat::detail
