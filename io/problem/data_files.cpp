#include "io/problem/data_files.hpp"

#include <array>
#include <optional>

#include <fmt/core.h>

#include "io/data/dates/time_format.hpp"
#include "io/data/lists.hpp"
#include "io/data/number.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

constexpr std::size_t max_time_columns = 6;

/// What a file gave is cached, so these keys cannot be formulas of the parameters.
const Entry& plain_number(const Entry& entry, std::string_view allowed) {
  if (entry.kind != Entry::Kind::number) entry.reject(allowed);
  return entry;
}

ColumnKey to_column_key(Reader& reader, const Entry& entry, const std::string& key) {
  if (entry.kind == Entry::Kind::text && !single_spaced(entry.text).empty()) {
    return {.key = key, .text = entry.text};
  }
  return {key, reader.count(plain_number(entry, "a heading in quotes, or a number from 1"), 1)};
}

std::optional<ColumnKey> find_column_key(Reader& reader, const Entry& table, const char* key) {
  const Entry* entry = table.find(key);
  return entry != nullptr ? std::optional(to_column_key(reader, *entry, key)) : std::nullopt;
}

TimeKeys read_time_keys(Reader& reader, const Entry& table) {
  TimeKeys keys;
  if (const Entry* unit = table.find("time_unit")) {
    keys.unit = std::array{1.0, 60.0, 3600.0, 86400.0}[keyword(*unit, {"s", "min", "h", "d"})];
  }
  if (const Entry* format = table.find("time_format")) {
    if (format->kind != Entry::Kind::text || !is_time_format(format->text)) {
      format->reject(R"(a format of strptime, such as "%d/%m/%Y %H:%M:%S" or "%m/%d/%y %I:%M %p")");
    }
    keys.format = format->text;
  }
  if (const Entry* origin = table.find("time_origin")) {
    // TOML's own dates and times arrive as their text.
    keys.origin = origin->kind == Entry::Kind::number ? fmt::format("{}", reader.number(*origin))
                                                      : std::string(trimmed(origin->text));
    if (!parse_number(keys.origin) && !parse_stamp(keys.origin) &&
        !parse_stamp(keys.origin, keys.format)) {
      origin->reject(R"(a stamp such as "2024-05-31 12:00:00", or a number if the times are)");
    }
  }
  return keys;
}

SeriesKeys read_series_keys(Reader& reader, const Entry& table) {
  SeriesKeys keys{.column = find_column_key(reader, table, "column"),
                  .error_column = find_column_key(reader, table, "error_column"),
                  .time = read_time_keys(reader, table)};
  if (const Entry* columns = table.find("time_column")) {
    for (const Entry* column : columns->as_list()) {
      keys.time_columns.push_back(to_column_key(reader, *column, "time_column"));
    }
    if (keys.time_columns.empty() || keys.time_columns.size() > max_time_columns) {
      columns->reject(fmt::format("a column, or a list of up to {}", max_time_columns));
    }
  }
  if (const Entry* number = table.find("table")) {
    keys.table = reader.count(plain_number(*number, "a number from 1"), 1);
  }
  if (const Entry* missing = table.find("missing")) {
    keys.missing = reader.number(plain_number(*missing, "a number"));
  }
  return keys;
}

Measurements read_rows(Reader& reader, const Entry& entry, std::vector<std::string> members) {
  if (std::optional<Measurements> given = rows_in_memory(entry, members)) return std::move(*given);
  members.insert(members.begin(), {"column", "time_column", "time_unit", "time_origin",
                                   "time_format", "table", "missing"});
  const SeriesKeys keys = read_series_keys(reader, entry);
  return reader.from_file(entry, members, "", [&](const auto& file, Notes& notes) {
    return read_measurements(file, keys, notes);
  });
}

/// Rows of points depend on where the nodes are, and not only on their number.
std::string version_of(const Grid& grid, Sampling sampling) {
  std::string version = fmt::format("{}", static_cast<int>(sampling));
  for (const Axis& axis : grid.axes()) {
    version += fmt::format("; {}:", axis.cells());
    for (std::size_t node = 0; node < axis.size(); node += axis.is_uniform() ? axis.cells() : 1) {
      version += fmt::format(" {}", axis[node]);
    }
  }
  return version;
}

}  // namespace

Series read_series(Reader& reader, const Entry& entry, Interval span) {
  const Measurements rows = read_rows(reader, entry, {});
  return reader.under_key(entry, [&](Notes& notes) { return to_series(rows, span, notes); });
}

Measurements read_measurements(Reader& reader, const Entry& entry,
                               const std::vector<std::string>& other_members) {
  std::vector<std::string> members = other_members;
  members.insert(members.begin(), "error_column");
  return read_rows(reader, entry, std::move(members));
}

SpaceFunction read_field(Reader& reader, const Entry& entry, const Grid& grid, Sampling sampling) {
  if (array_of(entry) != nullptr) return array_as_field(entry, grid, sampling);
  FieldKeys keys{.column = find_column_key(reader, entry, "column")};
  if (const Entry* order = entry.find("order")) {
    const bool is_x = keyword(*order, {"x-fastest", "z-fastest"}) == 0;
    keys.order = is_x ? ListOrder::x_fastest : ListOrder::z_fastest;
  }
  return reader.from_file(
      entry, {"column", "order"}, version_of(grid, sampling), [&](const auto& file, Notes& notes) {
        auto on_disk =
            reader.share().ranks > 1 ? open_field(file, grid, sampling, keys, notes) : std::nullopt;
        return on_disk ? *on_disk : SpaceFunction(read_field(file, grid, sampling, keys, notes));
      });
}

SpaceFunction read_vector(Reader& reader, const Entry& entry, std::size_t size) {
  if (array_of(entry) != nullptr) return array_as_vector(entry, size);
  const std::optional<ColumnKey> column = find_column_key(reader, entry, "column");
  return reader.from_file(entry, {"column"}, std::to_string(size), [&](const auto& file, Notes&) {
    auto on_disk = reader.share().ranks > 1 && !column ? open_vector(file, size) : std::nullopt;
    return on_disk ? *on_disk : SpaceFunction(read_vector(file, size, column));
  });
}

}  // namespace fracheat::cli
