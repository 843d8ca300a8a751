#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>

#include "operators/space/layout.hpp"
#include "support/device.hpp"

namespace fracheat::detail {

/// A sparse matrix for kernels. The rows of a group are padded to one length and interleaved, so
/// that a *slice* holds one entry of each. With a height of 1 these are plain compressed rows.
struct SlicedEllpack {
  struct Entry {
    int column;
    double value;
    double mass = 0;
  };

  std::size_t height = group_size;
  /// Whether the entries of a mass matrix are kept beside the values.
  bool has_masses = false;
  /// The first slice of each group, and the end of the last.
  Buffer<std::size_t> starts{0};
  Buffer<int> columns{};
  Buffer<double> values{};
  Buffer<double> masses{};

  /// Sets so many groups of rows. for_each_entry(row, visit) gives the entries of one.
  template <class ForEachEntry>
  void fill(std::size_t groups, const ForRanges& for_ranges, ForEachEntry for_each_entry) {
    const std::size_t grain = light_grain / 4 / height;
    Buffer<std::size_t> longest(groups);
    starts.resize(groups + 1);
    for_ranges(groups, grain, [&](Range some) {
      for (std::size_t group = some.first; group < some.end; ++group) {
        starts[group + 1] = 0;
        for (std::size_t row = 0; row < height; ++row) {
          std::size_t length = 0;
          for_each_entry(group * height + row, [&](Entry) { ++length; });
          if (row == 0 || length > starts[group + 1]) longest[group] = row;
          starts[group + 1] = std::max(starts[group + 1], length);
        }
      }
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    columns.resize(starts.back() * height);
    values.resize(columns.size());
    masses.resize(has_masses ? columns.size() : 0);
    for_ranges(groups, grain, [&](Range some) {
      for (std::size_t group = some.first; group < some.end; ++group)
        fill_group(group, longest[group], for_each_entry);
    });
  }

 private:
  /// Padding repeats a column of the group's longest row, where the input is sure to be finite.
  /// That row is therefore filled first.
  template <class ForEachEntry>
  void fill_group(std::size_t group, std::size_t longest, ForEachEntry& for_each_entry) {
    for (std::size_t k = 0; k < height; ++k) {
      const std::size_t row = k == 0 ? longest : k == longest ? 0 : k;
      std::size_t slice = starts[group];
      const auto add = [&](Entry entry) {
        const std::size_t at = slice++ * height + row;
        columns[at] = entry.column;
        values[at] = entry.value;
        if (has_masses) masses[at] = entry.mass;
      };
      for_each_entry(group * height + row, add);
      while (slice < starts[group + 1]) add({columns[slice * height + longest], 0});
    }
  }
};

/// A SlicedEllpack in a device's memory.
template <class Real>
struct DeviceMatrix {
  std::span<const std::size_t> starts;
  std::span<const int> columns;
  std::span<const Real> values;
  std::span<const Real> masses;

  DeviceMatrix(const SlicedEllpack& matrix, double scale, Device& device,
               const ForRanges& for_ranges = serially)
      : starts(device.upload(matrix.starts)),
        columns(device.upload(matrix.columns, for_ranges)),
        values(device.upload<Real>(matrix.values, scale, for_ranges)),
        masses(device.upload<Real>(matrix.masses, 1, for_ranges)) {}
};

}  // namespace fracheat::detail
