#include "io/data/spreadsheet.hpp"

#include <fmt/core.h>

#include "io/data/decimal_mark.hpp"
#include "io/data/errors.hpp"
#include "io/data/layout.hpp"
#include "io/data/number.hpp"
#include "io/data/row.hpp"

namespace fracheat::cli {

Table parse_spreadsheet(std::string_view text, const std::filesystem::path& file,
                        LoneComma lone_comma, RowLengths lengths) {
  const Layout layout = find_layout(text, file, lone_comma);
  const std::size_t skipped = layout.numbered ? 1 : 0;
  const bool has_remarks = layout.names.size() + skipped > layout.columns;
  Table table{.file = file, .names = layout.names};
  DecimalMark mark(file);
  bool is_ragged = false;
  for (TableLines lines = layout.body; const auto line = lines.next();) {
    Row row(*line, layout.separator);
    if (has_remarks && row.cells.size() > layout.columns) {
      // A number among the remarks is more likely a column whose first value is missing.
      const auto remarks = row.cells.begin() + static_cast<std::ptrdiff_t>(layout.columns);
      if (!parse_number(*remarks)) row.cells.erase(remarks, row.cells.end());
    }
    if (table.values.size() + row.cells.size() > max_values) {
      lines.refuse(fmt::format("the table passes the limit of {} values", max_values));
    }
    for (std::size_t cell = skipped; cell < row.cells.size(); ++cell) {
      table.values.push_back(mark.read(row.cells[cell], row.indent + cell, lines.number()));
    }
    table.lines.push_back(static_cast<std::uint32_t>(lines.number()));
    is_ragged |= row.cells.size() != layout.columns;
    if (is_ragged && lengths == RowLengths::equal) {
      lines.refuse(fmt::format("{} has {} value{}, but line {} has {}", excerpt(*line),
                               row.cells.size(), row.cells.size() == 1 ? "" : "s", table.lines[0],
                               layout.columns));
    }
    if (row.indent != layout.indent) {
      lines.refuse(fmt::format("the row starts in column {}, but line {} in column {}",
                               row.indent + 1, table.lines[0], layout.indent + 1));
    }
  }
  mark.require_certain(layout.separator);
  table.shape = {table.lines.size(), layout.columns - skipped};
  if (is_ragged)
    return {.file = file, .shape = {table.values.size()}, .values = std::move(table.values)};
  return table;
}

}  // namespace fracheat::cli
