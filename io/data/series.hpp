#pragma once

#include <filesystem>
#include <vector>

#include <fracheat/grid.hpp>

namespace fracheat::cli {

/// Values at two or more increasing times, joined by straight lines.
struct Series {
  std::vector<double> times;
  std::vector<double> values;

  /// The value at `time`; beyond an end, the value at that end.
  [[nodiscard]] double operator()(double time) const noexcept;
};

/// A series from a table or a .npy file with the columns time and value. Throws BadFile, also if
/// its times do not cover `range`.
[[nodiscard]] Series read_series(const std::filesystem::path& file, Interval range);

}  // namespace fracheat::cli
