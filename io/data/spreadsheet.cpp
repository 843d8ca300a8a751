#include "io/data/spreadsheet.hpp"

#include <fmt/core.h>

#include <cmath>
#include <optional>

#include "io/data/errors.hpp"
#include "io/data/layout.hpp"
#include "io/data/number.hpp"
#include "io/data/row.hpp"

namespace fracheat::cli {
namespace {

// Makes sure that a table has one decimal mark, and that it is not a separator of thousands.
class DecimalMark {
 public:
  void observe(const Number& number, std::string_view cell, const TableLines& position) {
    if (number.decimal_mark == 0) return;
    if (!first_) first_ = {number.decimal_mark, cell, position};
    if (number.decimal_mark != first_->mark) {
      position.refuse(
          fmt::format("{} and {} on line {} differ in their decimal mark; use one, and no "
                      "separator of thousands",
                      excerpt(cell), excerpt(first_->cell), first_->position.number()));
    }
    certain_ = certain_ || !number.might_group;
  }

  void require_certain(char separator) const {
    // Spreadsheets write semicolons where the comma is decimal; all else has the point by default.
    const char usual = separator == ';' ? ',' : '.';
    if (certain_ || !first_ || first_->mark == usual) return;
    first_->position.refuse(
        fmt::format("in {} the '{}' may mark decimals or thousands; add a decimal, or remove it",
                    excerpt(first_->cell), first_->mark));
  }

 private:
  struct Sighting {
    char mark;
    std::string_view cell;
    TableLines position;
  };
  std::optional<Sighting> first_;
  bool certain_ = false;
};

double read_cell(std::string_view cell, std::size_t column, const TableLines& position,
                 DecimalMark& mark) {
  if (cell.empty()) position.refuse(fmt::format("column {} is empty", column + 1));
  const auto number = parse_number(cell);
  if (!number || !std::isfinite(number->value)) {
    position.refuse(fmt::format("{} in column {} is not a {}number", excerpt(cell), column + 1,
                                number ? "finite " : ""));
  }
  mark.observe(*number, cell, position);
  return number->value;
}

}  // namespace

Table parse_spreadsheet(std::string_view text, const std::filesystem::path& file,
                        LoneComma lone_comma) {
  const Layout layout = find_layout(text, file, lone_comma);
  const std::size_t skipped = layout.numbered ? 1 : 0;
  const bool has_remarks = layout.names.size() + skipped > layout.columns;
  Table table{.file = file, .names = layout.names};
  DecimalMark mark;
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
      table.values.push_back(read_cell(row.cells[cell], row.indent + cell, lines, mark));
    }
    table.lines.push_back(static_cast<std::uint32_t>(lines.number()));
    if (row.cells.size() != layout.columns) {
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
  return table;
}

}  // namespace fracheat::cli
