#pragma once

#include <algorithm>
#include <utility>

#include "operators/ranks/halo.hpp"
#include "operators/ranks/row_ranges.hpp"
#include "operators/space/spatial_operator.hpp"

namespace fracheat::detail {

/// One rank's rows of the matrices that a host gives in place of a grid.
struct HostMatrices {
  /// All ranks call it.
  HostMatrices(SpatialOperator own_rows, Numbering columns, RowRanges all_rows)
      : rows(std::move(own_rows)),
        points(std::move(columns)),
        ranges(std::move(all_rows)),
        halo(points),
        has_positive_masses(!points.ranks().any(
            std::ranges::any_of(rows.masses, [](double mass) { return mass <= 0; }))) {}
  /// For a rank alone.
  explicit HostMatrices(const SpatialOperator& whole)
      : HostMatrices(whole, Numbering(whole.size()), {"", whole.size(), {0, whole.size()}, {}}) {}

  /// The host's number for an own point or a ghost.
  [[nodiscard]] std::size_t unknown(int point) const { return ranges.row(points.address(point)); }

  SpatialOperator rows;
  Numbering points;
  RowRanges ranges;
  Halo halo;
  /// On the diagonal, on all ranks.
  bool has_positive_masses;
};

}  // namespace fracheat::detail
