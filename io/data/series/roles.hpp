#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "io/data/series/measurements.hpp"
#include "io/data/sheets/sheet.hpp"

namespace fracheat::cli {

/// Which columns of a sheet make a series.
struct ColumnRoles {
  /// One column, or the parts of a stamp.
  std::vector<std::size_t> time;
  /// A column that adds milliseconds to the stamp.
  std::optional<std::size_t> milliseconds;
  /// A column of times in numbers, where no key has chosen the stamps instead.
  std::optional<std::size_t> other_time;
  std::size_t value = 0;
  std::optional<std::size_t> error;
};

/// As the keys say, or else as the sheet shows. Throws BadFile where it leaves a choice.
[[nodiscard]] ColumnRoles assign_roles(const Sheet& sheet, const SeriesKeys& keys);

}  // namespace fracheat::cli
