#include "io/data/series/roles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "io/data/dates/time_format.hpp"
#include "io/data/number.hpp"
#include "io/data/row.hpp"
#include "io/data/series/column_pool.hpp"
#include "io/data/series/stamp_columns.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

[[noreturn]] void refuse_choice(const ColumnPool& pool, std::string_view key,
                                const ColumnList& columns) {
  throw BadFile(*pool.sheet().file,
                fmt::format("has several columns that may hold the {}; set {} to {}",
                            key == "column" ? "value" : "time", key, pool.listed(columns)));
}

[[noreturn]] void refuse_example(const ColumnPool& pool, std::string_view cause) {
  const SheetLine& line = pool.sheet().pattern.example;
  pool.sheet().refuse(line, fmt::format("{} {}", excerpt(trimmed(line.text)), cause));
}

// Blames a cell that mixes words and digits, if there is one. That is likelier than no column.
[[noreturn]] void refuse_lack_of_value(const ColumnPool& pool) {
  const ColumnList columns = pool.unclaimed([&](std::size_t c) {
    return pool.holds(c, Content::words) && std::ranges::any_of(pool.example().in(c), is_digit);
  });
  if (columns.empty()) refuse_example(pool, "has no value beside its time");
  const auto numeric = std::ranges::find_if(
      columns, [&](std::size_t c) { return starts_like_number(pool.example().in(c)); });
  const std::size_t column = numeric == columns.end() ? columns[0] : *numeric;
  const std::string_view cell = pool.example().in(column);
  const bool is_time = column < pool.sheet().pattern.lead() && resembles_stamp(cell);
  pool.sheet().refuse(pool.sheet().pattern.example,
                      fmt::format("{} in column {} {}", excerpt(cell), column + 1,
                                  is_time ? unknown_spelling : "is not a number"));
}

ColumnList numeric_times(const ColumnPool& pool) {
  return pool.unclaimed(
      [&](std::size_t c) { return pool.holds(c, Content::number) && mentions_time(pool.name(c)); });
}

// Where each curve has its own column of times, that stands to its left.
std::size_t nearest_of_its_name(const ColumnPool& pool, const ColumnList& columns,
                                std::optional<std::size_t> value) {
  std::size_t nearest = columns[0];
  for (const std::size_t column : columns) {
    if (column < value && pool.name(column) == pool.name(columns[0])) nearest = column;
  }
  return nearest;
}

std::size_t first_column_for_time(const ColumnPool& pool, bool has_value) {
  // A stamp in an unknown spelling must not be passed over for the numbers after it.
  const ColumnList columns = pool.unclaimed([&](std::size_t c) {
    const std::string_view cell = pool.example().in(c);
    return pool.holds(c, Content::number) ||
           (pool.holds(c, Content::words) && resembles_stamp(cell) &&
            (starts_like_number(cell) || cell.find(':') != cell.npos));
  });
  if (columns.empty()) refuse_example(pool, "has no time beside its value");
  if (!pool.counts_rows(columns[0]) || columns.size() == (has_value ? 1 : 2)) return columns[0];
  if (columns.size() == 1) refuse_lack_of_value(pool);
  if (!pool.sheet().trends[columns[1]].rises && columns.size() != (has_value ? 2 : 3)) {
    refuse_choice(pool, "time_column", columns);
  }
  return columns[1];
}

std::size_t take_time(ColumnPool& pool, std::optional<std::size_t> value) {
  const ColumnList stamps =
      pool.unclaimed([&](std::size_t c) { return pool.holds(c, Content::stamp); });
  const ColumnList named = pool.unclaimed([&](std::size_t c) {
    return !pool.holds(c, Content::stamp) && !pool.holds(c, Content::empty) &&
           names_time(pool.name(c));
  });
  if (!stamps.empty()) {
    // A date beside "time [h]" may be that of the whole run.
    const auto has_clock = [&](std::size_t c) {
      return parse_stamp(pool.example().in(c)).value_or(Stamp{.has_clock = true}).has_clock;
    };
    if (stamps.size() == 1 && !has_clock(stamps[0]) && !named.empty()) {
      refuse_choice(pool, "time_column", {stamps[0], named[0]});
    }
    return pool.claim(stamps[0]);
  }
  if (!named.empty()) return pool.claim(nearest_of_its_name(pool, named, value));
  const ColumnList mentioned = numeric_times(pool);
  if (!mentioned.empty()) return pool.claim(nearest_of_its_name(pool, mentioned, value));
  return pool.claim(first_column_for_time(pool, value.has_value()));
}

std::size_t take_value(ColumnPool& pool) {
  ColumnList columns =
      pool.unclaimed([&](std::size_t c) { return pool.holds(c, Content::number); });
  const auto drop = [&](const std::function<bool(std::size_t)>& is_unlikely) {
    if (!std::ranges::all_of(columns, is_unlikely)) std::erase_if(columns, is_unlikely);
  };
  std::erase_if(columns,
                [&](std::size_t c) { return pool.counts_rows(c) || names_zone(pool.name(c)); });
  drop([&](std::size_t c) { return mentions_time(pool.name(c)); });
  if (columns.size() > 1) refuse_choice(pool, "column", columns);
  if (columns.empty()) refuse_lack_of_value(pool);
  return pool.claim(columns[0]);
}

}  // namespace

std::optional<int> zone_offset(std::string_view cell) {
  if (const auto offset = parse_offset(cell)) return offset;
  const auto hours = parse_number(cell);
  if (!hours || !(std::abs(hours->value) <= 14)) return std::nullopt;
  return static_cast<int>(std::lround(3600 * hours->value));
}

ColumnRoles assign_roles(const Sheet& sheet, const SeriesKeys& keys) {
  ColumnPool pool(sheet);
  ColumnRoles roles;
  std::optional<std::size_t> value;
  if (keys.column) value = pool.take_named(*keys.column);
  if (keys.error_column) roles.error = pool.take_named(*keys.error_column);
  for (const ColumnKey& key : keys.time_columns) roles.time.push_back(pool.take_named(key));
  if (roles.time.empty()) roles.time.push_back(take_time(pool, value));
  complete_stamp(pool, roles.time, keys);
  roles.milliseconds = take_milliseconds(pool, roles.time.back());
  roles.half_day = take_half_day(pool, roles.time);
  roles.value = value ? *value : take_value(pool);
  roles.zone = take_zone(pool, roles);
  roles.may_lack_clock = keys.time_columns.empty() && may_lack_clock(pool, roles.time);
  if (keys.time_columns.empty() && sheet.contents[roles.time[0]] == Content::stamp) {
    ColumnList others = numeric_times(pool);
    if (others.empty()) others = spare_parts(pool, roles.time);
    if (!others.empty()) roles.other_time = others[0];
  }
  return roles;
}

}  // namespace fracheat::cli
