#pragma once

#include <vector>

#include <fracheat/grid.hpp>

#include "io/data/errors.hpp"
#include "io/data/series/measurements.hpp"

namespace fracheat::cli {

/// Values at two or more times, joined by straight lines. The times increase, but one may stand
/// twice, for a jump.
struct Series {
  std::vector<double> times;
  std::vector<double> values;

  /// The value at `time`; beyond an end, the value at that end. At a jump it is the earlier value,
  /// which is what a step that ends there needs.
  [[nodiscard]] double operator()(double time) const noexcept;
};

/// Throws BadFile unless the rows are in order of time, forward or backward, and cover `range`.
[[nodiscard]] Series to_series(const Measurements& rows, Interval range, Notes& notes);

}  // namespace fracheat::cli
