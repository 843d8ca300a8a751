#include "io/data/row.hpp"

#include <algorithm>
#include <array>

#include "io/data/number.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

// Such as "#N/A" and "#DIV/0!", which must not pass for comments: a row would vanish.
bool starts_with_formula_error(std::string_view text) {
  constexpr std::array<std::string_view, 10> errors{"#N/A",   "#NV",   "#DIV/0!", "#VALUE!",
                                                    "#WERT!", "#NUM!", "#ZAHL!",  "#REF!",
                                                    "#NAME?", "#NULL!"};
  return std::ranges::any_of(errors, [&](auto error) { return text.starts_with(error); });
}

bool is_number(std::string_view cell) { return parse_number(cell) || is_missing_value(cell); }

}  // namespace

bool is_missing_value(std::string_view cell) {
  constexpr std::array<std::string_view, 6> words{"NA", "N/A", "n/a", "null", "NULL", "None"};
  return std::ranges::find(words, cell) != words.end() || starts_with_formula_error(cell);
}

std::string_view unquoted(std::string_view cell) {
  cell = trimmed(cell);
  const bool quoted =
      cell.size() >= 2 && cell.front() == cell.back() && (cell[0] == '"' || cell[0] == '\'');
  return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

Row::Row(std::string_view line, char separator) {
  bool in_quotes = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size()) {
      if (line[i] == '"') in_quotes = !in_quotes;
      if (in_quotes || !(separator == blanks ? is_blank(line[i]) : line[i] == separator)) continue;
    }
    const std::string_view text = line.substr(start, i - start);
    start = i + 1;
    if (text.empty() && separator == blanks) continue;
    if (const std::string_view cell = unquoted(text); cell.empty() && cells.empty()) {
      ++indent;
    } else {
      cells.push_back(cell);
    }
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

std::size_t Row::count_numbers() const { return std::ranges::count_if(cells, is_number); }

std::size_t Row::width() const {
  std::size_t kept = cells.size();
  while (kept > 0 && !starts_like_number(cells[kept - 1])) --kept;
  return kept;
}

bool starts_like_number(std::string_view cell) {
  const std::string_view rest = cell.substr(std::min(cell.find_first_not_of("+-."), cell.size()));
  const bool full_width_digit = rest >= "\uFF10" && rest < "\uFF1A";
  return (!rest.empty() && is_digit(rest[0])) || full_width_digit || is_number(cell);
}

std::string_view without_comment(std::string_view line) {
  if (line.starts_with('%') || line.starts_with('!') || line.starts_with("//")) return {};
  const std::size_t hash = line.find('#');
  if (hash != std::string_view::npos && !starts_with_formula_error(line.substr(hash))) {
    line = trimmed(line.substr(0, hash));
  }
  // A lone pair of quotes is how CSV tells a missing value from an empty row.
  const bool empty = line.find_first_not_of(",;|\" \t") == std::string_view::npos && line != "\"\"";
  return empty ? "" : line;
}

std::optional<char> find_separator(std::string_view line, std::string_view header) {
  for (const char separator : {';', '|', ',', blanks}) {
    if (separator != blanks && line.find(separator) == std::string_view::npos) continue;
    Row row(line, separator);
    const bool has_columns = separator != blanks || line.find('\t') != std::string_view::npos;
    const Row headings(header, separator);
    if (has_columns && row.indent + row.cells.size() <= headings.indent + headings.cells.size()) {
      row.cells.resize(row.width());
    }
    // "0,5 125,5" is two numbers with decimal commas, not three with 5 125 in the middle.
    const auto has_space = [](std::string_view cell) { return cell.find(' ') != cell.npos; };
    if (separator == ',' && std::ranges::any_of(row.cells, has_space)) continue;
    if (!row.cells.empty() && row.count_numbers() == row.cells.size()) return separator;
  }
  return std::nullopt;
}

}  // namespace fracheat::cli
