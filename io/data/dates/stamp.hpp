#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

namespace fracheat::cli {

/// The ways to read a date such as 03/04/05.
enum DateOrder { day_first, month_first, year_first };

inline constexpr std::int64_t seconds_per_day = 86400;

/// A date, a clock time or both, as they stand in a file.
struct Stamp {
  bool has_date = false;
  /// The date in each DateOrder that gives a day of the calendar.
  std::array<std::optional<std::chrono::year_month_day>, 3> dates{};
  /// Whether points separate the parts of the date, as in 03.04.2005.
  bool is_dotted = false;

  bool has_clock = false;
  /// Whether the clock is a bare pair such as 1:30, which may also mean minutes and seconds.
  bool is_pair = false;
  /// From midnight. Without a date they may pass a day, as on a stopwatch.
  std::int64_t seconds = 0;
  double fraction = 0;
  /// The seconds by which the clock is ahead of UTC.
  std::optional<int> offset{};
};

/// Reads stamps such as "2024-05-01T12:00:00.5+02:00", "5/1/24 1:30 PM", "1 May 2024" and "13:30";
/// nothing for any other text.
[[nodiscard]] std::optional<Stamp> parse_stamp(std::string_view text);

/// 0 for AM and 12 for PM; nothing for any other text.
[[nodiscard]] std::optional<int> parse_half_day(std::string_view text);

/// The seconds ahead of UTC for text such as "+02:00" or "EDT".
[[nodiscard]] std::optional<int> parse_offset(std::string_view text);

}  // namespace fracheat::cli
