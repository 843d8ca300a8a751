#include "io/data/series/log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "io/data/dates/time_format.hpp"
#include "io/data/number.hpp"
#include "io/data/row.hpp"
#include "io/data/series/roles.hpp"
#include "io/data/sheets/sheet.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

// Sorts the lines of a sheet into rows, gaps and remarks, and refuses what is none of these.
class LogReader {
 public:
  LogReader(const Sheet& sheet, const SeriesKeys& keys, bool wants_stamps)
      : sheet_(sheet),
        keys_(keys),
        roles_(assign_roles(sheet, keys)),
        mark_(sheet.mark),
        timeline_(*sheet.file, keys.time) {
    rows_.file = *sheet.file;
    rows_.has_stamps =
        wants_stamps || roles_.time.size() > 1 || sheet.contents[roles_.time[0]] != Content::number;
    // Dates that start with a word would otherwise all pass for remarks.
    const SheetLine& example = sheet.pattern.example;
    const std::string time = time_in(sheet.pattern.dialect.split(example.text));
    if (sheet.contents[roles_.time[0]] == Content::words && !parse_stamp(time, keys.time.format)) {
      refuse_time(example, time);
    }
  }

  void read(const SheetLine& line, bool is_last) {
    const Cells cells = sheet_.pattern.dialect.split(line.text);
    const std::string time = time_in(cells);
    auto stamp = rows_.has_stamps ? parse_stamp(time, keys_.time.format) : std::nullopt;
    if (stamp && roles_.zone && !stamp->offset) stamp->offset = offset_in(cells);
    const bool has_half_day = !stamp || !roles_.half_day || add_half_day(*stamp, cells);
    const bool has_time = rows_.has_stamps ? stamp.has_value() : content(time) == Content::number;
    const std::string_view value = cells.in(roles_.value);
    if (has_time && is_sentence(cells)) {
      count(remarks_, line);
    } else if (!has_time) {
      if (!is_remark(line, cells, is_last)) refuse_time(line, time);
      count(remarks_, line);
    } else if (is_gap(value)) {
      // Its stamp still counts, so that all columns of a file have the same origin.
      if (stamp && has_half_day && timeline_.objection(*stamp).empty())
        add_stamp(*stamp, line, cells);
      auto& gap = rows_.values.empty() ? rows_.gap_before : rows_.gap_after;
      if (!gap) gap = {line.number, excerpt(trimmed(line.text))};
      count(gaps_, line);
    } else {
      sheet_.require_aligned(line, cells);
      if (!has_half_day) {
        sheet_.refuse(line, fmt::format("{} in column {} is not the AM or PM of {}",
                                        excerpt(cells.in(*roles_.half_day)), *roles_.half_day + 1,
                                        excerpt(time)));
      }
      if (stamp) {
        const std::string objection = timeline_.objection(*stamp);
        if (!objection.empty()) sheet_.refuse(line, excerpt(time) + " " + objection);
        stamp_of_row_.push_back(timeline_.size());
        add_stamp(*stamp, line, cells);
      }
      add_row(line, cells);
    }
    if (timeline_.size() + rows_.values.size() > max_values / 2) {
      sheet_.refuse(line, fmt::format("the table passes the limit of {} values", max_values));
    }
  }

  Measurements finish(Notes& notes) {
    if (rows_.values.empty()) {
      const std::array column{roles_.value};
      sheet_.refuse(first_skipped_, fmt::format("column {} has no number, here or in any later row",
                                                list_columns(sheet_.headings, column)));
    }
    mark_.require_certain(sheet_.pattern.dialect.separator);
    if (rows_.has_stamps) {
      const std::vector<double> times = timeline_.times(notes);
      for (const std::size_t stamp : stamp_of_row_) rows_.times.push_back(times[stamp]);
    }
    const auto listed = [&](std::size_t column) {
      return list_columns(sheet_.headings, {&column, 1});
    };
    if (const auto& zone = roles_.zone; zone && zone->change != 0 && !zone->unknown.empty()) {
      notes.push_back(note_on(
          rows_.file, zone->change,
          fmt::format("the zone in column {} changes, but {} is not known, so the stamps are taken "
                      "as they stand; write offsets such as +02:00",
                      listed(zone->column), excerpt(zone->unknown))));
    }
    if (roles_.may_lack_clock) {
      notes.push_back(note_on(
          rows_.file, 0,
          fmt::format("the dates in column {} repeat without a clock time, so each row is put at "
                      "midnight; confirm that with time_column = {}, or list the date and the hour "
                      "in time_column, with a time_format such as \"%Y-%m-%d %H\"",
                      listed(roles_.time[0]), roles_.time[0] + 1)));
    } else if (roles_.other_time) {
      notes.push_back(note_on(
          rows_.file, 0,
          fmt::format(
              "the times come from column {}, not {}; confirm or change that with time_column",
              listed(roles_.time[0]), listed(*roles_.other_time))));
    }
    if (gaps_ + remarks_ > 0) notes.push_back(note_on_skipped());
    return std::move(rows_);
  }

 private:
  [[nodiscard]] Content content(std::string_view cell) const {
    return sheet_.pattern.dialect.content(cell);
  }

  [[nodiscard]] std::string time_in(const Cells& cells) const {
    std::string time;
    for (const std::size_t column : roles_.time) time.append(" ").append(cells.in(column));
    // A clock time that is left out must not be read as midnight.
    const auto is_empty = [&](std::size_t column) { return cells.in(column).empty(); };
    return std::ranges::any_of(roles_.time, is_empty) ? "" : time.substr(1);
  }

  [[nodiscard]] std::optional<int> offset_in(const Cells& cells) const {
    const ZoneColumn& zone = *roles_.zone;
    if (!zone.unknown.empty()) return std::nullopt;
    return zone.only ? zone.only : zone_offset(cells.in(zone.column));
  }

  // False if the row has no AM or PM that suits its clock.
  [[nodiscard]] bool add_half_day(Stamp& stamp, const Cells& cells) const {
    const auto half_day = parse_half_day(cells.in(*roles_.half_day));
    const std::int64_t hours = stamp.seconds / 3600;
    if (!half_day || (hours > 12 && (*half_day == 0 || hours > 23))) return false;
    stamp.seconds += 3600 * (hours % 12 + *half_day - hours);
    stamp.is_pair = false;
    return true;
  }

  // "<0.01" is a laboratory's way to say that it could not measure.
  [[nodiscard]] bool is_gap(std::string_view value) const {
    if (content(value) == Content::number) return parse_number(value)->value == keys_.missing;
    if (content(value) == Content::missing) return true;
    return (std::ranges::none_of(value, is_digit) && !starts_like_number(value)) ||
           is_prose(value) || value.starts_with('<') || value.starts_with('>');
  }

  // Between blanks, "10 added 5 ml" has numbers in the first and the third column.
  [[nodiscard]] bool is_sentence(const Cells& cells) const {
    const RowPattern& pattern = sheet_.pattern;
    if (pattern.dialect.separator != blanks || cells.size() == sheet_.headings.size()) return false;
    for (std::size_t column = 0; column < pattern.contents.size(); ++column) {
      if (pattern.contents[column] == Content::number && is_prose(cells.in(column))) return true;
    }
    return false;
  }

  // Whether a line without a time is meant to have none. A logger may stop within its last line.
  [[nodiscard]] bool is_remark(const SheetLine& line, const Cells& cells, bool is_last) const {
    const std::string_view time = cells.in(roles_.time[0]);
    if (content(cells.in(roles_.value)) == Content::number) {
      const bool is_labelled = time.empty() && is_prose(cells.in(0));
      return is_labelled || (is_prose(time) && content(time) == Content::words);
    }
    return is_last || !starts_like_number(time) || content(time) != Content::words ||
           is_prose(line.text.substr(
               std::min(line.text.find_first_not_of("0123456789+-.,;:/|\" \t"), line.text.size())));
  }

  void add_stamp(Stamp stamp, const SheetLine& line, const Cells& cells) {
    if (const auto column = roles_.milliseconds; column && !is_gap(cells.in(*column))) {
      const double milliseconds = mark_.read(cells.in(*column), *column, line.number);
      if (std::abs(milliseconds) > 1000) {
        sheet_.refuse(line, fmt::format("ms is {}, but must be at most 1000", milliseconds));
      }
      stamp.fraction += milliseconds / 1000;
    }
    timeline_.add(stamp, line.number);
  }

  void add_row(const SheetLine& line, const Cells& cells) {
    const auto number = [&](std::size_t column) {
      return mark_.read(cells.in(column), column, line.number);
    };
    if (!rows_.has_stamps) rows_.times.push_back(number(roles_.time[0]));
    rows_.values.push_back(number(roles_.value));
    if (roles_.error) rows_.errors.push_back(number(*roles_.error));
    rows_.lines.push_back(static_cast<std::uint32_t>(line.number));
    rows_.gap_after.reset();
  }

  void count(std::size_t& skipped, const SheetLine& line) {
    if (gaps_ + remarks_ == 0) first_skipped_ = line;
    ++skipped;
  }

  [[nodiscard]] std::string note_on_skipped() const {
    const auto counted = [](std::size_t count, std::string_view noun) {
      return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
    };
    std::string what = gaps_ == 0 ? "" : counted(gaps_, "row") + " without a value";
    if (remarks_ > 0) what += (what.empty() ? "" : " and ") + counted(remarks_, "remark");
    return note_on(rows_.file, first_skipped_.number,
                   fmt::format("skipped {}{} {}", what, gaps_ + remarks_ > 1 ? ", the first" : ":",
                               excerpt(trimmed(first_skipped_.text))));
  }

  [[noreturn]] void refuse_time(const SheetLine& line, const std::string& time) const {
    if (time.empty()) {
      sheet_.refuse(line, excerpt(trimmed(line.text)) + " has a value, but lacks its time");
    }
    std::string_view cause = unknown_spelling;
    if (!rows_.has_stamps) {
      cause = "is not a number";
    } else if (!keys_.time.format.empty()) {
      cause = "does not match time_format";
    } else if (sheet_.contents[roles_.time[0]] == Content::number && roles_.time.size() == 1) {
      cause =
          "is a plain number, but time_unit and a date as time_origin are for dates and clock "
          "times";
    }
    sheet_.refuse(line,
                  fmt::format("{} in column {} {}", excerpt(time), roles_.time[0] + 1, cause));
  }

  const Sheet& sheet_;
  const SeriesKeys& keys_;
  ColumnRoles roles_;
  DecimalMark mark_;
  Timeline timeline_;
  Measurements rows_;
  std::vector<std::size_t> stamp_of_row_;
  std::size_t gaps_ = 0;
  std::size_t remarks_ = 0;
  SheetLine first_skipped_;
};

}  // namespace

Measurements read_log(std::string_view text, const std::filesystem::path& file,
                      const SeriesKeys& keys, bool wants_stamps, Notes& notes) {
  const Sheet sheet = find_sheet(text, file, keys.time.format, keys.table.value_or(1));
  LogReader reader(sheet, keys, wants_stamps);
  SheetLines lines = sheet.body;
  for (auto line = lines.next_row(); line;) {
    const SheetLine current = *std::exchange(line, lines.next_row());
    reader.read(current, !line);
  }
  if (sheet.next_table != 0 && !keys.table) {
    notes.push_back(note_on(file, sheet.next_table,
                            "another table starts here and is not read; choose with table = 1 or "
                            "table = 2"));
  }
  return reader.finish(notes);
}

}  // namespace fracheat::cli
