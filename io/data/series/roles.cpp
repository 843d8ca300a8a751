#include "io/data/series/roles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>

#include "io/data/dates/time_format.hpp"
#include "io/data/row.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

using ColumnList = std::vector<std::size_t>;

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

  // Adds the clock time to a date, or the date to a clock time, from the column beside it.
  void complete_stamp(ColumnList& time, const SeriesKeys& keys) {
    const std::string& format = keys.time.format;
    const std::size_t own = time[0];
    const auto stamp = parse_stamp(example_.in(own));
    if (time.size() > 1 || !stamp ||
        (stamp->has_date && stamp->has_clock && !keys.time_columns.empty()))
      return;
    if (!stamp->has_date && !format.empty() && !spells_date(format)) return;
    for (const std::size_t other : {own + 1, own - 1}) {
      if (other >= is_taken_.size() || is_taken_[other]) continue;
      if (stamp->has_date && !holds(other, Content::stamp)) continue;
      const ColumnList both = stamp->has_date ? ColumnList{own, other} : ColumnList{other, own};
      const auto joined =
          parse_stamp(fmt::format("{} {}", example_.in(both[0]), example_.in(both[1])));
      if (!joined || !joined->has_date || !joined->has_clock) continue;
      claim(other);
      time = both;
      return;
    }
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
    if (columns.empty()) refuse_example("has no value beside its time");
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
             (holds(c, Content::words) && std::ranges::count_if(cell, is_digit) >= 6 &&
              (starts_like_number(cell) || cell.find(':') != cell.npos));
    });
    if (columns.empty()) refuse_example("has no time beside its value");
    if (!counts_rows(columns[0]) || columns.size() == (has_value ? 1 : 2)) return columns[0];
    if (columns.size() == 1) refuse_example("has no value beside its time");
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

  [[noreturn]] void refuse_example(std::string_view cause) const {
    const SheetLine& line = sheet_.pattern.example;
    sheet_.refuse(line, fmt::format("{} {}", excerpt(trimmed(line.text)), cause));
  }

  const Sheet& sheet_;
  Cells example_;
  std::vector<bool> is_taken_;
};

}  // namespace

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
  roles.value = value ? *value : pool.take_value();
  if (keys.time_columns.empty() && sheet.contents[roles.time[0]] == Content::stamp) {
    if (const ColumnList others = pool.numeric_times(); !others.empty())
      roles.other_time = others[0];
  }
  return roles;
}

}  // namespace fracheat::cli
