#include "io/data/series/measurements.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/data/npy.hpp"
#include "io/data/number.hpp"
#include "io/data/series/log.hpp"
#include "io/data/spreadsheet.hpp"
#include "io/data/strings.hpp"
#include "io/data/table.hpp"
#include "io/data/text.hpp"

namespace fracheat::cli {
namespace {

bool asks_for_stamps(const TimeKeys& keys) {
  return keys.unit || !keys.format.empty() || (!keys.origin.empty() && !parse_number(keys.origin));
}

Measurements take_columns(const Table& table, std::size_t time, std::size_t value) {
  Measurements rows{.file = table.file, .lines = table.lines};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    rows.times.push_back(table(row, time));
    rows.values.push_back(table(row, value));
  }
  return rows;
}

Measurements from_array(const Table& table, const SeriesKeys& keys) {
  if (table.shape.size() != 2 || table.columns() < 2 || (table.columns() > 2 && !keys.column)) {
    throw BadFile(table.file, fmt::format("has {}, but must have rows of a time and a value, or "
                                          "more columns and a number as column",
                                          table.describe()));
  }
  if (asks_for_stamps(keys.time) || keys.time_columns.size() > 1 || keys.table || keys.missing) {
    throw BadFile(table.file, "is an array, so the keys for dates, table and missing do not apply");
  }
  const std::vector<Heading> headings(table.columns());
  const auto choose = [&](const ColumnKey& key) {
    return choose_column(headings, key, table.file);
  };
  const std::size_t time = !keys.time_columns.empty()                 ? choose(keys.time_columns[0])
                           : keys.column && choose(*keys.column) == 0 ? 1
                                                                      : 0;
  Measurements rows = take_columns(table, time, keys.column ? choose(*keys.column) : 1 - time);
  if (!keys.error_column) return rows;
  rows.errors = take_columns(table, time, choose(*keys.error_column)).values;
  return rows;
}

// Two full columns of numbers need no search for the rows.
std::optional<Measurements> from_plain_table(std::string_view text,
                                             const std::filesystem::path& file) {
  try {
    const Table table = parse_spreadsheet(text, file, LoneComma::separates);
    if (table.columns() != 2 || table.rows() < 2) return std::nullopt;
    const auto is_time = [&](std::size_t column) {
      return column < table.names.size() &&
             (table.names[column] == "t" || lowercase(table.names[column]) == "time");
    };
    const std::size_t time = !is_time(0) && is_time(1) ? 1 : 0;
    return take_columns(table, time, 1 - time);
  } catch (const BadFile&) {
    return std::nullopt;  // read_log takes more, and else names the cause.
  }
}

Measurements from_bytes(std::string bytes, const std::filesystem::path& file,
                        const SeriesKeys& keys, Notes& notes) {
  if (is_npy(bytes, file)) return from_array(parse_npy(bytes, file), keys);
  const std::string text = decode_text(std::move(bytes), file);
  const bool wants_stamps = asks_for_stamps(keys.time);
  if (!keys.column && !keys.error_column && keys.time_columns.empty() && !keys.table &&
      !keys.missing && !wants_stamps) {
    if (auto rows = from_plain_table(text, file)) return std::move(*rows);
  }
  return read_log(text, file, keys, wants_stamps, notes);
}

void note_sentinels(const Measurements& rows, Notes& notes) {
  constexpr std::array sentinels{-99999.0, -9999.0, -7999.0, -6999.0, -999.9, -999.0, -888.88};
  const auto found = std::ranges::find_first_of(rows.values, sentinels);
  if (found == rows.values.end() || rows.lines.empty()) return;
  notes.push_back(
      note_on(rows.file, rows.lines[found - rows.values.begin()],
              fmt::format("{0} is read as a value; if it marks a gap, set missing = {0}", *found)));
}

}  // namespace

void Measurements::refuse(std::size_t row, std::string_view cause) const {
  Table{.file = file, .lines = lines}.refuse(row, cause);
}

Measurements read_measurements(const std::filesystem::path& file, const SeriesKeys& keys,
                               Notes& notes) {
  Measurements rows = from_bytes(read_bytes(file), file, keys, notes);
  const auto origin = rows.has_stamps ? std::nullopt : parse_number(keys.time.origin);
  for (std::size_t row = 0; row < rows.times.size(); ++row) {
    if (origin && !std::isfinite(rows.times[row] -= origin->value)) {
      rows.refuse(row, "the time from time_origin is not finite");
    }
    if (!rows.errors.empty() && rows.errors[row] <= 0) {
      rows.refuse(row, fmt::format("the error is {}, but must be positive", rows.errors[row]));
    }
  }
  if (!keys.missing) note_sentinels(rows, notes);
  return rows;
}

}  // namespace fracheat::cli
