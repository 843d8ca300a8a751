#pragma once

#include <cstddef>
#include <span>
#include <tuple>
#include <vector>

#include "hmatrix/compression/far_field.hpp"
#include "support/device.hpp"
#include "support/for_ranges.hpp"

namespace fracheat::detail {

/// Where one leaf's numbers are. Its values are the near field, then the rows of its three parts.
struct LeafRecord {
  std::size_t first_slot;
  std::size_t first_value;
  LeafParts<int> rows;
};

/// One leaf's numbers, found in the arrays of an HMatrix.
template <class Real>
struct Leaf {
  struct Part {
    const int* slots;
    const Real* values;
    int rows;
  };

  /// Columns of leaf_size entries: those before the diagonal block, and its own.
  const Real* behind;
  const Real* own;
  LeafParts<Part> far;
  int basis_size;

  static constexpr Leaf at(const LeafRecord& record, const int* all_slots, const Real* values,
                           int columns_behind, int basis) {
    const auto [rebase, read, write] = record.rows;
    const int* slots = all_slots + record.first_slot;
    const Real* first = values + record.first_value;
    const Real* block = first + static_cast<std::ptrdiff_t>(columns_behind) * leaf_size;
    const Real* rebase_rows = block + leaf_size * leaf_size;
    const Real* read_rows = rebase_rows + rebase * basis;
    return {first,
            block,
            {{slots, rebase_rows, rebase},
             {slots + rebase, read_rows, read},
             {slots + rebase + read, read_rows + read * leaf_size, write}},
            basis};
  }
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

  /// Calls read(matrix) with one whose arrays the host can read, as operator[] does.
  template <class Read>
  void on_host(const Device& device, Read read) const {
    HMatrix host = *this;
    device.read(leaves, [&](auto host_leaves) {
      device.read(slots, [&](auto host_slots) {
        device.read(values, [&](auto host_values) {
          std::tie(host.leaves, host.slots, host.values) =
              std::tie(host_leaves, host_slots, host_values);
          read(host);
        });
      });
    });
  }
  [[nodiscard]] Leaf<Real> operator[](std::size_t leaf) const noexcept {
    return Leaf<Real>::at(leaves[leaf - first_leaf], slots.data(), values.data(), columns_behind,
                          basis_size);
  }

  [[nodiscard]] std::size_t bytes() const noexcept {
    return leaves.size_bytes() + slots.size_bytes() + values.size_bytes();
  }
  /// The numbers that a line solve carries from leaf to leaf, for one grid point.
  [[nodiscard]] std::size_t carried() const noexcept { return state_slots + overlap; }
};

/// Some leaves of an H-matrix in host memory of its own, for a caller that builds them as it goes.
class HMatrixPart {
 public:
  HMatrixPart(const FarField& far, Cluster leaves);
  HMatrixPart(const HMatrixPart&) = delete;
  HMatrixPart& operator=(const HMatrixPart&) = delete;

  [[nodiscard]] const HMatrix<double>& matrix() const noexcept { return matrix_; }

 private:
  std::vector<LeafRecord> records_;
  std::vector<int> slots_;
  std::vector<double> values_;
  HMatrix<double> matrix_;
};

}  // namespace fracheat::detail
