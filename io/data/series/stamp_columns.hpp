#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "io/data/series/column_pool.hpp"
#include "io/data/series/roles.hpp"

// A time stamp may be spread over columns for the date, the clock, milliseconds, AM or PM, and the
// zone. These functions find the others, once the columns `time` are known.

namespace fracheat::cli {

/// Whether a heading is one such as "Time zone" or "UTC offset".
[[nodiscard]] bool names_zone(std::string_view name);

/// Adds the clock time to a date, or the date to a clock time, from the column beside it or else
/// from the only one that suits. Throws BadFile if a clock is needed and several suit.
void complete_stamp(ColumnPool& pool, ColumnList& time, const SeriesKeys& keys);

std::optional<std::size_t> take_milliseconds(ColumnPool& pool, std::size_t clock);

/// Joins a column of AM and PM to the stamp if time_format asks for it, and else returns it.
std::optional<std::size_t> take_half_day(ColumnPool& pool, ColumnList& time);

std::optional<ZoneColumn> take_zone(ColumnPool& pool, const ColumnRoles& roles);

/// See ColumnRoles::may_lack_clock.
[[nodiscard]] bool may_lack_clock(const ColumnPool& pool, const ColumnList& time);

/// The columns with the part of a stamp that `time` lacks.
[[nodiscard]] ColumnList spare_parts(const ColumnPool& pool, const ColumnList& time);

}  // namespace fracheat::cli
