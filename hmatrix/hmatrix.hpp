#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "hmatrix/far_field.hpp"
#include "operators/device.hpp"
#include "operators/for_ranges.hpp"

namespace fracheat::detail {

/// Where one leaf's numbers are. Its values are the near field, then the rows of its three parts.
struct LeafRecord {
  std::size_t first_slot;
  std::size_t first_value;
  LeafParts<int> rows;
};

/// The time operator R in a device's memory: for each leaf of the cluster tree a dense near field,
/// and its share of a FarField. The device owns the arrays.
template <class Real>
struct HMatrix {
  std::span<const LeafRecord> leaves;
  std::span<const int> slots;
  std::span<const Real> values;
  std::size_t steps = 0;
  /// The near field has this many columns before its diagonal block, all stored by columns.
  int columns_behind = 0;
  /// As in FarField.
  int state_slots = 0;
  int basis_size = 0;
  int max_rank = 0;
  /// The number of the first of the leaves.
  std::size_t first_leaf = 0;

  /// `scale` times R.
  static HMatrix build(const FarField& far, double scale, Device& device,
                       const ForRanges& for_ranges);

  [[nodiscard]] std::size_t bytes() const noexcept {
    return leaves.size_bytes() + slots.size_bytes() + values.size_bytes();
  }
  /// The numbers that a line solve carries from leaf to leaf, for one grid point.
  [[nodiscard]] std::size_t carried() const noexcept { return state_slots + overlap; }
};

/// Some leaves of an H-matrix in host memory of its own, for a caller that builds them as it goes.
class HMatrixPart {
 public:
  /// The result is valid until the next call.
  HMatrix<double> build(const FarField& far, Cluster leaves);

 private:
  std::vector<LeafRecord> records_;
  std::vector<int> slots_;
  std::vector<double> values_;
};

}  // namespace fracheat::detail
