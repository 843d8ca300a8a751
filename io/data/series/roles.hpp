#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "io/data/series/measurements.hpp"
#include "io/data/sheets/sheet.hpp"

namespace fracheat::cli {

inline constexpr std::string_view unknown_spelling =
    "is not a date or a clock time in a usual spelling; mend it, or give time_format";

/// A column beside the stamps that names their zones.
struct ZoneColumn {
  std::size_t column = 0;
  /// The offset of all rows, if they name one zone.
  std::optional<int> only{};
  /// The first line with another zone, or 0.
  std::size_t change = 0;
  /// The first name that gives no offset, or empty.
  std::string_view unknown{};
};

/// The seconds ahead of UTC for a cell of such a column, which may also be a number of hours.
[[nodiscard]] std::optional<int> zone_offset(std::string_view cell);

/// Which columns of a sheet make a series.
struct ColumnRoles {
  /// One column, or the parts of a stamp.
  std::vector<std::size_t> time;
  /// A column that adds milliseconds to the stamp.
  std::optional<std::size_t> milliseconds;
  /// A column of AM and PM.
  std::optional<std::size_t> half_day;
  std::optional<ZoneColumn> zone;
  /// Another column of times, where no key has chosen the stamps instead.
  std::optional<std::size_t> other_time;
  /// Whether dates repeat without a clock, beside a column that may hold the time of day.
  bool may_lack_clock = false;
  std::size_t value = 0;
  std::optional<std::size_t> error;
};

/// As the keys say, or else as the sheet shows. Throws BadFile where it leaves a choice.
[[nodiscard]] ColumnRoles assign_roles(const Sheet& sheet, const SeriesKeys& keys);

}  // namespace fracheat::cli
