#include "io/data/series/roles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "io/data/dates/time_format.hpp"
#include "io/data/number.hpp"
#include "io/data/row.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

using ColumnList = std::vector<std::size_t>;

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

// Gives out the columns of a sheet, each once.
class ColumnPool {
 public:
  explicit ColumnPool(const Sheet& sheet)
      : sheet_(sheet),
        example_(sheet.pattern.dialect.split(sheet.pattern.example.text)),
        is_taken_(sheet.headings.size()) {}

  std::size_t take_named(const ColumnKey& key) {
    const std::size_t column = choose_column(sheet_.headings, key, *sheet_.file);
    if (is_taken_[column]) {
      throw BadFile(*sheet_.file, fmt::format("{} means column {}, as another key does", key.key,
                                              listed({column})));
    }
    return claim(column);
  }

  [[nodiscard]] ColumnList numeric_times() const {
    return unclaimed(
        [&](std::size_t c) { return holds(c, Content::number) && mentions_time(name(c)); });
  }

  std::size_t take_time(std::optional<std::size_t> value) {
    const ColumnList stamps = unclaimed([&](std::size_t c) { return holds(c, Content::stamp); });
    const ColumnList named = unclaimed([&](std::size_t c) {
      return !holds(c, Content::stamp) && !holds(c, Content::empty) && names_time(name(c));
    });
    if (!stamps.empty()) {
      // A date beside "time [h]" may be that of the whole run.
      const auto has_clock = [&](std::size_t c) {
        return parse_stamp(example_.in(c)).value_or(Stamp{.has_clock = true}).has_clock;
      };
      if (stamps.size() == 1 && !has_clock(stamps[0]) && !named.empty()) {
        refuse_choice("time_column", {stamps[0], named[0]});
      }
      return claim(stamps[0]);
    }
    if (!named.empty()) return claim(nearest_of_its_name(named, value));
    const ColumnList mentioned = numeric_times();
    if (!mentioned.empty()) return claim(nearest_of_its_name(mentioned, value));
    return claim(first_column_for_time(value.has_value()));
  }

  // Adds the clock time to a date, or the date to a clock time, from the column beside it or else
  // from the only one that suits.
  void complete_stamp(ColumnList& time, const SeriesKeys& keys) {
    const std::string& format = keys.time.format;
    const std::size_t own = time[0];
    const auto stamp = stamp_in(example_, {own});
    if (time.size() > 1 || !stamp ||
        (stamp->has_date && stamp->has_clock && !keys.time_columns.empty()))
      return;
    if (!stamp->has_date && !format.empty() && !spells_date(format)) return;
    const auto with = [&](std::size_t other) {
      return stamp->has_date ? ColumnList{own, other} : ColumnList{other, own};
    };
    ColumnList others = unclaimed([&](std::size_t c) {
      if (stamp->has_date && !holds(c, Content::stamp)) return false;
      const auto joined = stamp_in(example_, with(c));
      return joined && joined->has_date && joined->has_clock;
    });
    for (const std::size_t other : {own + 1, own - 1}) {
      if (std::ranges::count(others, other) == 0) continue;
      time = with(claim(other));
      return;
    }
    std::erase_if(others,
                  [&](std::size_t c) { return !holds(c, Content::stamp) && !names_time(name(c)); });
    if (others.empty() || (stamp->has_date && has_time_of_day(own))) return;
    // A clock headed "Sunrise" is no part of the stamp, unless the dates need one.
    const auto is_foreign = [&](std::size_t c) {
      return !name(c).empty() && !names_time(name(c)) &&
             !has_any(name(c), {"clock", "hour", "hh:mm", "time", "date"});
    };
    const bool needs_clock = stamp->has_date && repeats(own);
    ColumnList likely = others;
    if (others.size() > 1 || !needs_clock) std::erase_if(likely, is_foreign);
    if (likely.size() == 1) {
      time = with(claim(likely[0]));
    } else if (needs_clock && keys.time_columns.empty()) {
      throw BadFile(*sheet_.file,
                    fmt::format("has several columns that may hold the clock time; set "
                                "time_column to a list of {} and {}",
                                listed({own}), listed(others)));
    }
  }

  // Joins a column of AM and PM to the stamp if time_format asks for it, and else returns it.
  std::optional<std::size_t> take_half_day(ColumnList& time) {
    const std::string& format = sheet_.pattern.dialect.time_format;
    const ColumnList columns =
        unclaimed([&](std::size_t c) { return parse_half_day(example_.in(c)).has_value(); });
    if (columns.empty()) return std::nullopt;
    const std::size_t next = std::ranges::max(time) + 1;
    const std::size_t column = std::ranges::count(columns, next) > 0 ? next : columns[0];
    if (format.find("%p") != format.npos) {
      if (!parse_stamp(text_in(example_, time), format)) time.push_back(claim(column));
      return std::nullopt;
    }
    const auto stamp = stamp_in(example_, time);
    if (!stamp || !stamp->has_clock) return std::nullopt;
    // Elsewhere the letters may be a code, and a clock of 24 hours does not need them.
    const auto speaks_against = [&](const SheetLine&, const Cells& cells) {
      const auto row = stamp_in(cells, time);
      const std::string_view cell = cells.in(column);
      return row && (row->seconds >= 13 * 3600 || (!cell.empty() && !parse_half_day(cell)));
    };
    if (column != next && any_row(speaks_against)) return std::nullopt;
    return claim(column);
  }

  std::optional<ZoneColumn> take_zone(const ColumnRoles& roles) {
    const auto stamp = stamp_in(example_, roles.time);
    const auto is_universal = [&](std::size_t c) { return has_any(name(c), {"utc", "gmt"}); };
    if (!stamp || !stamp->has_clock || stamp->offset ||
        std::ranges::any_of(roles.time, is_universal)) {
      return std::nullopt;
    }
    std::size_t next = std::ranges::max(roles.time) + 1;
    while (next == roles.half_day || next == roles.milliseconds) ++next;
    for (const std::size_t c : unclaimed([](std::size_t) { return true; })) {
      const bool is_headed =
          has_any(name(c), {"timezone", "time zone", "time_zone", "tz_cd"}) ||
          (has_any(name(c), {"utc", "gmt", "tz"}) && has_any(name(c), {"offset"}));
      if (!is_headed && c != next && !has_any(name(c), {"zone", "tz", "offset", "utc"})) continue;
      const bool is_offset = has_any(name(c), {"zone", "tz", "offset"});
      const auto suits = [&](std::string_view cell) {
        if (is_headed) return true;
        if (!parse_number(cell)) return resembles_zone(cell);
        return is_offset && cell.size() == 5 && parse_offset(cell);
      };
      if (const auto zone = survey_zones(c, roles.time, suits)) {
        claim(c);
        return zone;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] bool may_lack_clock(const ColumnList& time) const {
    const auto stamp = stamp_in(example_, time);
    const auto is_spare = [&](std::size_t c) {
      return !counts_rows(c) && std::ranges::any_of(example_.in(c), is_digit);
    };
    const auto is_half_day = [&](std::size_t c) {
      return parse_half_day(example_.in(c)).has_value();
    };
    return time.size() == 1 && stamp && stamp->has_date &&
           !(unclaimed(is_spare).empty() && unclaimed(is_half_day).empty()) &&
           !has_time_of_day(time[0]) && repeats(time[0]);
  }

  // The columns with the part of a stamp that `time` lacks.
  [[nodiscard]] ColumnList spare_parts(const ColumnList& time) const {
    const auto stamp = stamp_in(example_, time);
    if (!stamp || stamp->has_date == stamp->has_clock) return {};
    return unclaimed([&](std::size_t c) {
      const auto part = holds(c, Content::stamp) ? stamp_in(example_, {c}) : std::nullopt;
      return part && part->has_date != stamp->has_date && part->has_clock != stamp->has_clock;
    });
  }

  std::optional<std::size_t> take_milliseconds(std::size_t clock) {
    const std::size_t next = clock + 1;
    if (!holds(clock, Content::stamp) || next == is_taken_.size() || is_taken_[next] ||
        name(next) != "ms") {
      return std::nullopt;
    }
    return claim(next);
  }

  std::size_t take_value() {
    ColumnList columns = unclaimed([&](std::size_t c) { return holds(c, Content::number); });
    const auto drop = [&](const std::function<bool(std::size_t)>& is_unlikely) {
      if (!std::ranges::all_of(columns, is_unlikely)) std::erase_if(columns, is_unlikely);
    };
    std::erase_if(columns, [&](std::size_t c) { return counts_rows(c); });
    drop([&](std::size_t c) { return mentions_time(name(c)); });
    if (columns.size() > 1) refuse_choice("column", columns);
    if (columns.empty()) refuse_lack_of_value();
    return claim(columns[0]);
  }

 private:
  [[nodiscard]] const std::string& name(std::size_t c) const { return sheet_.headings[c].name; }
  [[nodiscard]] bool holds(std::size_t c, Content content) const {
    return sheet_.contents[c] == content;
  }
  [[nodiscard]] std::string listed(const ColumnList& columns) const {
    return list_columns(sheet_.headings, columns);
  }

  [[nodiscard]] static std::string text_in(const Cells& cells, const ColumnList& columns) {
    std::string text;
    for (const std::size_t column : columns) text.append(" ").append(cells.in(column));
    return text.substr(1);
  }

  [[nodiscard]] std::optional<Stamp> stamp_in(const Cells& cells, const ColumnList& columns) const {
    const std::string text = text_in(cells, columns);
    const auto stamp = parse_stamp(text);
    return stamp ? stamp : parse_stamp(text, sheet_.pattern.dialect.time_format);
  }

  bool any_row(const std::function<bool(const SheetLine&, const Cells&)>& suits) const {
    for (SheetLines lines = sheet_.body; const auto line = lines.next_row();) {
      if (suits(*line, sheet_.pattern.dialect.split(line->text))) return true;
    }
    return false;
  }

  [[nodiscard]] bool has_time_of_day(std::size_t column) const {
    return any_row([&](const SheetLine&, const Cells& cells) {
      const auto stamp = stamp_in(cells, {column});
      return stamp && (stamp->seconds != 0 || stamp->fraction != 0);
    });
  }

  [[nodiscard]] bool repeats(std::size_t column) const {
    std::string_view last;
    return any_row([&](const SheetLine&, const Cells& cells) {
      return stamp_in(cells, {column}) && std::exchange(last, cells.in(column)) == cells.in(column);
    });
  }

  // Nothing unless the column has cells beside the stamps, all of which suit.
  [[nodiscard]] std::optional<ZoneColumn> survey_zones(
      std::size_t column, const ColumnList& time,
      const std::function<bool(std::string_view)>& suits) const {
    ZoneColumn zone{.column = column};
    std::string_view first;
    const bool is_other = any_row([&](const SheetLine& line, const Cells& cells) {
      const std::string_view cell = cells.in(column);
      if (cell.empty() || cell == first || is_missing_value(cell) || !stamp_in(cells, time)) {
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

  std::size_t claim(std::size_t column) {
    is_taken_[column] = true;
    return column;
  }

  [[nodiscard]] ColumnList unclaimed(const std::function<bool(std::size_t)>& suits) const {
    ColumnList columns;
    for (std::size_t column = 0; column < is_taken_.size(); ++column) {
      if (!is_taken_[column] && suits(column)) columns.push_back(column);
    }
    return columns;
  }

  [[nodiscard]] bool counts_rows(std::size_t c) const {
    constexpr std::array<std::string_view, 12> names{
        "#", "record", "rec", "no", "no.", "nr", "nr.", "index", "row", "scan", "frame", "slice"};
    // A logger's own count has gaps, and starts over with its program.
    if (name(c) == "RECORD" || name(c) == "#") return true;
    const bool is_unnamed = name(c).empty() && c == sheet_.pattern.lead() && sheet_.has_header();
    return is_unnamed
               ? sheet_.trends[c].counts
               : sheet_.trends[c].counts && std::ranges::count(names, bare_name(name(c))) > 0;
  }

  // Where each curve has its own column of times, that stands to its left.
  [[nodiscard]] std::size_t nearest_of_its_name(const ColumnList& columns,
                                                std::optional<std::size_t> value) const {
    std::size_t nearest = columns[0];
    for (const std::size_t column : columns) {
      if (column < value && name(column) == name(columns[0])) nearest = column;
    }
    return nearest;
  }

  [[nodiscard]] std::size_t first_column_for_time(bool has_value) const {
    // A stamp in an unknown spelling must not be passed over for the numbers after it.
    const ColumnList columns = unclaimed([&](std::size_t c) {
      const std::string_view cell = example_.in(c);
      return holds(c, Content::number) ||
             (holds(c, Content::words) && resembles_stamp(cell) &&
              (starts_like_number(cell) || cell.find(':') != cell.npos));
    });
    if (columns.empty()) refuse_example("has no time beside its value");
    if (!counts_rows(columns[0]) || columns.size() == (has_value ? 1 : 2)) return columns[0];
    if (columns.size() == 1) refuse_lack_of_value();
    if (!sheet_.trends[columns[1]].rises && columns.size() != (has_value ? 2 : 3)) {
      refuse_choice("time_column", columns);
    }
    return columns[1];
  }

  [[noreturn]] void refuse_choice(std::string_view key, const ColumnList& columns) const {
    throw BadFile(*sheet_.file,
                  fmt::format("has several columns that may hold the {}; set {} to {}",
                              key == "column" ? "value" : "time", key, listed(columns)));
  }

  // Blames a cell that mixes words and digits, if there is one. That is likelier than no column.
  [[noreturn]] void refuse_lack_of_value() const {
    const ColumnList columns = unclaimed([&](std::size_t c) {
      return holds(c, Content::words) && std::ranges::any_of(example_.in(c), is_digit);
    });
    if (columns.empty()) refuse_example("has no value beside its time");
    const auto numeric = std::ranges::find_if(
        columns, [&](std::size_t c) { return starts_like_number(example_.in(c)); });
    const std::size_t column = numeric == columns.end() ? columns[0] : *numeric;
    const std::string_view cell = example_.in(column);
    const bool is_time = column < sheet_.pattern.lead() && resembles_stamp(cell);
    sheet_.refuse(sheet_.pattern.example,
                  fmt::format("{} in column {} {}", excerpt(cell), column + 1,
                              is_time ? unknown_spelling : "is not a number"));
  }

  [[noreturn]] void refuse_example(std::string_view cause) const {
    const SheetLine& line = sheet_.pattern.example;
    sheet_.refuse(line, fmt::format("{} {}", excerpt(trimmed(line.text)), cause));
  }

  const Sheet& sheet_;
  Cells example_;
  std::vector<bool> is_taken_;
};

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
  if (roles.time.empty()) roles.time.push_back(pool.take_time(value));
  pool.complete_stamp(roles.time, keys);
  roles.milliseconds = pool.take_milliseconds(roles.time.back());
  roles.half_day = pool.take_half_day(roles.time);
  roles.value = value ? *value : pool.take_value();
  roles.zone = pool.take_zone(roles);
  roles.may_lack_clock = keys.time_columns.empty() && pool.may_lack_clock(roles.time);
  if (keys.time_columns.empty() && sheet.contents[roles.time[0]] == Content::stamp) {
    ColumnList others = pool.numeric_times();
    if (others.empty()) others = pool.spare_parts(roles.time);
    if (!others.empty()) roles.other_time = others[0];
  }
  return roles;
}

}  // namespace fracheat::cli
