#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "operators/device.hpp"
#include "operators/layout.hpp"

namespace fracheat::detail {

/// A sparse matrix for kernels. The rows of a group are padded to one length and interleaved, so
/// that a *slice* holds one entry of each.
struct SlicedMatrix {
  /// The first slice of each group, and the end of the last.
  std::vector<std::size_t> starts{0};
  std::vector<int> columns;
  std::vector<double> values;

  /// Adds a group whose row p has the entries that entries(p, add) passes to add(column, value).
  template <class Entries>
  void add_group(Entries entries) {
    const std::size_t first = columns.size();
    for (std::size_t p = 0; p < group_size; ++p) {
      std::size_t next = first + p;
      entries(p, [&](int column, double value) {
        if (next >= columns.size()) {  // Padding repeats a column that holds a finite value.
          columns.resize(columns.size() + group_size, column);
          values.resize(columns.size());
        }
        columns[next] = column;
        values[next] = value;
        next += group_size;
      });
    }
    starts.push_back(columns.size() / group_size);
  }
};

/// A SlicedMatrix in a device's memory.
template <class Real>
struct DeviceMatrix {
  std::span<const std::size_t> starts;
  std::span<const int> columns;
  std::span<const Real> values;

  DeviceMatrix(const SlicedMatrix& matrix, double scale, Device& device)
      : starts(device.upload(matrix.starts)),
        columns(device.upload(matrix.columns)),
        values(device.upload<Real>(matrix.values, scale)) {}
};

}  // namespace fracheat::detail
