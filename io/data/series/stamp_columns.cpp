#include "io/data/series/stamp_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <string>
#include <utility>

#include "io/data/dates/time_format.hpp"
#include "io/data/number.hpp"
#include "io/data/row.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

bool has_any(std::string_view name, std::initializer_list<std::string_view> parts) {
  const std::string plain = lowercase(name);
  return std::ranges::any_of(parts, [&](auto part) { return plain.find(part) != plain.npos; });
}

// Such as "AEDT", "MESZ" and "+02:00".
bool resembles_zone(std::string_view cell) {
  const auto is_capital = [](char c) { return c >= 'A' && c <= 'Z'; };
  return parse_offset(cell) ||
         (cell.size() >= 3 && cell.size() <= 5 && std::ranges::all_of(cell, is_capital) &&
          (cell.ends_with('T') || cell.ends_with('Z')));
}

std::string text_in(const Cells& cells, const ColumnList& columns) {
  std::string text;
  for (const std::size_t column : columns) text.append(" ").append(cells.in(column));
  return text.substr(1);
}

std::optional<Stamp> stamp_in(const ColumnPool& pool, const Cells& cells,
                              const ColumnList& columns) {
  const std::string text = text_in(cells, columns);
  const auto stamp = parse_stamp(text);
  return stamp ? stamp : parse_stamp(text, pool.sheet().pattern.dialect.time_format);
}

bool any_row(const ColumnPool& pool,
             const std::function<bool(const SheetLine&, const Cells&)>& suits) {
  for (SheetLines lines = pool.sheet().body; const auto line = lines.next_row();) {
    if (suits(*line, pool.sheet().pattern.dialect.split(line->text))) return true;
  }
  return false;
}

bool has_time_of_day(const ColumnPool& pool, std::size_t column) {
  return any_row(pool, [&](const SheetLine&, const Cells& cells) {
    const auto stamp = stamp_in(pool, cells, {column});
    return stamp && (stamp->seconds != 0 || stamp->fraction != 0);
  });
}

bool repeats(const ColumnPool& pool, std::size_t column) {
  std::string_view last;
  return any_row(pool, [&](const SheetLine&, const Cells& cells) {
    return stamp_in(pool, cells, {column}) &&
           std::exchange(last, cells.in(column)) == cells.in(column);
  });
}

// Nothing unless the column has cells beside the stamps, all of which suit.
std::optional<ZoneColumn> survey_zones(const ColumnPool& pool, std::size_t column,
                                       const ColumnList& time,
                                       const std::function<bool(std::string_view)>& suits) {
  ZoneColumn zone{.column = column};
  std::string_view first;
  const bool is_other = any_row(pool, [&](const SheetLine& line, const Cells& cells) {
    const std::string_view cell = cells.in(column);
    if (cell.empty() || cell == first || is_missing_value(cell) || !stamp_in(pool, cells, time)) {
      return false;
    }
    if (first.empty()) {
      first = cell;
    } else if (zone.change == 0) {
      zone.change = line.number;
    }
    if (zone.unknown.empty() && !zone_offset(cell)) zone.unknown = cell;
    return !suits(cell);
  });
  if (is_other || first.empty()) return std::nullopt;
  if (zone.change == 0) zone.only = zone_offset(first);
  return zone;
}

}  // namespace

bool names_zone(std::string_view name) {
  return has_any(name, {"timezone", "time zone", "time_zone", "tz_cd"}) ||
         (has_any(name, {"utc", "gmt", "tz"}) && has_any(name, {"offset"}));
}

void complete_stamp(ColumnPool& pool, ColumnList& time, const SeriesKeys& keys) {
  const std::string& format = keys.time.format;
  const std::size_t own = time[0];
  const auto stamp = stamp_in(pool, pool.example(), {own});
  if (time.size() > 1 || !stamp ||
      (stamp->has_date && stamp->has_clock && !keys.time_columns.empty()))
    return;
  if (!stamp->has_date && !format.empty() && !spells_date(format)) return;
  const auto with = [&](std::size_t other) {
    return stamp->has_date ? ColumnList{own, other} : ColumnList{other, own};
  };
  ColumnList others = pool.unclaimed([&](std::size_t c) {
    if (stamp->has_date && !pool.holds(c, Content::stamp)) return false;
    const auto joined = stamp_in(pool, pool.example(), with(c));
    return joined && joined->has_date && joined->has_clock;
  });
  for (const std::size_t other : {own + 1, own - 1}) {
    if (std::ranges::count(others, other) == 0) continue;
    time = with(pool.claim(other));
    return;
  }
  std::erase_if(others, [&](std::size_t c) {
    return !pool.holds(c, Content::stamp) && !names_time(pool.name(c));
  });
  if (others.empty() || (stamp->has_date && has_time_of_day(pool, own))) return;
  // A clock headed "Sunrise" is no part of the stamp, unless the dates need one.
  const auto is_foreign = [&](std::size_t c) {
    return !pool.name(c).empty() && !names_time(pool.name(c)) &&
           !has_any(pool.name(c), {"clock", "hour", "hh:mm", "time", "date"});
  };
  const bool needs_clock = stamp->has_date && repeats(pool, own);
  ColumnList likely = others;
  if (others.size() > 1 || !needs_clock) std::erase_if(likely, is_foreign);
  if (likely.size() == 1) {
    time = with(pool.claim(likely[0]));
  } else if (needs_clock && keys.time_columns.empty()) {
    throw BadFile(*pool.sheet().file,
                  fmt::format("has several columns that may hold the clock time; set "
                              "time_column to a list of {} and {}",
                              pool.listed({own}), pool.listed(others)));
  }
}

std::optional<std::size_t> take_milliseconds(ColumnPool& pool, std::size_t clock) {
  const std::size_t after = clock + (parse_half_day(pool.example().in(clock + 1)) ? 2 : 1);
  const ColumnList next =
      pool.unclaimed([&](std::size_t c) { return c == after && pool.name(c) == "ms"; });
  if (!pool.holds(clock, Content::stamp) || next.empty()) return std::nullopt;
  return pool.claim(next[0]);
}

std::optional<std::size_t> take_half_day(ColumnPool& pool, ColumnList& time) {
  const std::string& format = pool.sheet().pattern.dialect.time_format;
  const ColumnList columns = pool.unclaimed(
      [&](std::size_t c) { return parse_half_day(pool.example().in(c)).has_value(); });
  if (columns.empty()) return std::nullopt;
  const std::size_t next = std::ranges::max(time) + 1;
  const std::size_t column = std::ranges::count(columns, next) > 0 ? next : columns[0];
  if (format.find("%p") != format.npos) {
    if (!parse_stamp(text_in(pool.example(), time), format)) time.push_back(pool.claim(column));
    return std::nullopt;
  }
  const auto stamp = stamp_in(pool, pool.example(), time);
  if (!stamp || !stamp->has_clock) return std::nullopt;
  // Elsewhere the letters may be a code, and a clock of 24 hours does not need them.
  const auto speaks_against = [&](const SheetLine&, const Cells& cells) {
    const auto row = stamp_in(pool, cells, time);
    const std::string_view cell = cells.in(column);
    return row && (row->seconds >= 13 * 3600 || (!cell.empty() && !parse_half_day(cell)));
  };
  if (column != next && any_row(pool, speaks_against)) return std::nullopt;
  return pool.claim(column);
}

std::optional<ZoneColumn> take_zone(ColumnPool& pool, const ColumnRoles& roles) {
  const auto stamp = stamp_in(pool, pool.example(), roles.time);
  const auto is_universal = [&](std::size_t c) { return has_any(pool.name(c), {"utc", "gmt"}); };
  if (!stamp || !stamp->has_clock || stamp->offset ||
      std::ranges::any_of(roles.time, is_universal)) {
    return std::nullopt;
  }
  std::size_t next = std::ranges::max(roles.time) + 1;
  while (next == roles.half_day || next == roles.milliseconds) ++next;
  for (const std::size_t c : pool.unclaimed([](std::size_t) { return true; })) {
    const bool is_headed = names_zone(pool.name(c));
    if (!is_headed && c != next && !has_any(pool.name(c), {"zone", "tz", "offset", "utc"}))
      continue;
    const bool is_offset = has_any(pool.name(c), {"zone", "tz", "offset"});
    const auto suits = [&](std::string_view cell) {
      if (is_headed) return true;
      if (!parse_number(cell)) return resembles_zone(cell);
      return is_offset && cell.size() == 5 && parse_offset(cell);
    };
    if (const auto zone = survey_zones(pool, c, roles.time, suits)) {
      pool.claim(c);
      return zone;
    }
  }
  return std::nullopt;
}

bool may_lack_clock(const ColumnPool& pool, const ColumnList& time) {
  const auto stamp = stamp_in(pool, pool.example(), time);
  const auto is_spare = [&](std::size_t c) {
    return !pool.counts_rows(c) && std::ranges::any_of(pool.example().in(c), is_digit);
  };
  const auto is_half_day = [&](std::size_t c) {
    return parse_half_day(pool.example().in(c)).has_value();
  };
  return time.size() == 1 && stamp && stamp->has_date &&
         !(pool.unclaimed(is_spare).empty() && pool.unclaimed(is_half_day).empty()) &&
         !has_time_of_day(pool, time[0]) && repeats(pool, time[0]);
}

ColumnList spare_parts(const ColumnPool& pool, const ColumnList& time) {
  const auto stamp = stamp_in(pool, pool.example(), time);
  if (!stamp || stamp->has_date == stamp->has_clock) return {};
  return pool.unclaimed([&](std::size_t c) {
    const auto part =
        pool.holds(c, Content::stamp) ? stamp_in(pool, pool.example(), {c}) : std::nullopt;
    return part && part->has_date != stamp->has_date && part->has_clock != stamp->has_clock;
  });
}

}  // namespace fracheat::cli
