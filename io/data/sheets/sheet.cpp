#include "io/data/sheets/sheet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "io/data/errors.hpp"
#include "io/data/number.hpp"
#include "io/data/row.hpp"
#include "io/data/sheets/header.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

constexpr std::size_t surveyed_rows = 1000;
constexpr std::size_t max_tables = 1000;

// The column by which to tell whether the rows start over.
std::size_t key_column(const Sheet& sheet) {
  const std::vector<Content>& contents = sheet.pattern.contents;
  const auto stamp = std::find(contents.rbegin(), contents.rend(), Content::stamp);
  return stamp == contents.rend() ? sheet.pattern.lead() : contents.rend() - stamp - 1;
}

enum class Interruption { remark, same_header, other_header };

Interruption interruption_by(const SheetLine& line, const Sheet& sheet, std::size_t key) {
  const std::vector<std::string> names = names_in(line, sheet.pattern);
  const auto is_word = [&](const std::string& name) {
    return sheet.pattern.dialect.content(name) == Content::words;
  };
  if (key >= names.size() || std::ranges::count_if(names, is_word) < 2) return Interruption::remark;
  if (std::ranges::equal(names, sheet.headings, {}, {}, &Heading::name)) {
    return Interruption::same_header;
  }
  const std::string bare = bare_name(names[key]);
  const bool heads_time = names_time(names[key]) && bare.find_first_of(" :") == bare.npos;
  const bool heads_alike = !bare.empty() && names[key] == sheet.headings[key].name;
  return heads_time || heads_alike ? Interruption::other_header : Interruption::remark;
}

struct TableEnd {
  SheetLines rest;
  std::size_t rows;
};

// Microscopes write a table for each channel, and loggers repeat their header after a restart. Only
// in the first case do the rows start over. Cuts the sheet's body short if another table follows.
std::optional<TableEnd> cut_at_next_table(Sheet& sheet) {
  const Dialect& dialect = sheet.pattern.dialect;
  const std::size_t key = key_column(sheet);
  const Content usual = sheet.pattern.contents[key];
  std::string_view first;
  std::string_view last;
  const auto starts_over = [&](std::string_view cell) {
    if (usual == Content::stamp) return cell == first;
    return parse_number(cell)->value < parse_number(last)->value || cell == first;
  };
  TableEnd end{sheet.body, 0};
  std::size_t header = 0;
  for (SheetLines lines = sheet.body; const auto line = lines.next();) {
    const Cells cells = dialect.split(line->text);
    const std::string_view cell = cells.in(key);
    if (line->is_comment() || dialect.content(cell) != usual) {
      if (end.rows == 0) continue;
      const Interruption kind = interruption_by(*line, sheet, key);
      if (kind != Interruption::remark) header = line->number;
      if (kind != Interruption::other_header || line->is_comment()) continue;
    } else if (header == 0 || !starts_over(cell)) {
      if (end.rows == 0) first = cell;
      last = cell;
      end = {lines, end.rows + 1};
      header = 0;
      continue;
    }
    sheet.next_table = header;
    sheet.body.stop_at(end.rest);
    return end;
  }
  return std::nullopt;
}

void survey_columns(Sheet& sheet) {
  struct Seen {
    std::size_t numbers = 0;
    std::size_t words = 0;
    double first = 0;
    double last = 0;
  };
  const std::size_t width = sheet.headings.size();
  std::vector<Seen> seen(width);
  sheet.trends.resize(width);
  const RowPattern& pattern = sheet.pattern;
  SheetLines lines = sheet.body;
  for (std::size_t row = 0; row < surveyed_rows; ++row) {
    const auto line = lines.next_row();
    if (!line) break;
    const Cells cells = pattern.dialect.split(line->text);
    if (!is_datum(pattern.dialect.content(cells.in(pattern.lead())))) continue;
    for (std::size_t column = 0; column < std::min(width, cells.size()); ++column) {
      const Content content = pattern.dialect.content(cells[column]);
      Seen& so_far = seen[column];
      if (content == Content::words) ++so_far.words;
      if (content != Content::number) continue;
      const Number number = *parse_number(cells[column]);
      sheet.mark.take_hint(number);
      if (so_far.numbers++ == 0) {
        so_far.first = number.value;
      } else {
        sheet.trends[column].rises &= number.value >= so_far.last;
        sheet.trends[column].counts &= number.value == so_far.last + 1;
      }
      so_far.last = number.value;
    }
  }
  sheet.contents = pattern.contents;
  sheet.contents.resize(width, Content::empty);
  for (std::size_t column = 0; column < width; ++column) {
    const auto [numbers, words, first, last] = seen[column];
    sheet.trends[column].rises &= last > first;
    if (is_datum(sheet.contents[column]) || numbers + words == 0) continue;
    sheet.contents[column] = numbers >= words ? Content::number : Content::words;
  }
}

[[noreturn]] void refuse_lack_of_rows(SheetLines lines, const std::filesystem::path& file) {
  std::optional<SheetLine> first = lines.next_row();
  if (!first) throw BadFile(file, "holds no numbers");
  for (auto line = first; line; line = lines.next_row()) {
    if (!starts_like_number(trimmed(line->text))) continue;
    first = line;
    break;
  }
  throw BadFile(file, first->number,
                fmt::format("{} is not a row of numbers, nor is any other line",
                            excerpt(trimmed(first->text))));
}

}  // namespace

bool Sheet::has_header() const {
  return !std::ranges::all_of(headings, &std::string::empty, &Heading::name);
}

void Sheet::refuse(const SheetLine& line, std::string_view cause) const {
  throw BadFile(*file, line.number, cause);
}

void Sheet::require_aligned(const SheetLine& line, const Cells& cells) const {
  const Dialect& dialect = pattern.dialect;
  const bool shows_gaps = dialect.separator != blanks && !dialect.merges_runs;
  const bool is_short = !shows_gaps && cells.size() < pattern.contents.size();
  if (!is_short && dialect.content(cells.in(headings.size())) != Content::number) return;
  refuse(line, fmt::format("{} has {} cells, but line {} has {}{}", excerpt(trimmed(line.text)),
                           cells.size(), pattern.example.number,
                           dialect.split(pattern.example.text).size(),
                           is_short ? "; write NA for a value that is missing" : ""));
}

Table Sheet::numbers(std::span<const std::size_t> columns) const {
  Table table{.file = *file};
  DecimalMark marks = mark;
  for (SheetLines lines = body; const auto line = lines.next_row();) {
    const Cells cells = pattern.dialect.split(line->text);
    for (const std::size_t column : columns) {
      table.values.push_back(marks.read(cells.in(column), column, line->number));
    }
    require_aligned(*line, cells);
    if (table.values.size() > max_values) {
      refuse(*line, fmt::format("the table passes the limit of {} values", max_values));
    }
    table.lines.push_back(static_cast<std::uint32_t>(line->number));
  }
  marks.require_certain(pattern.dialect.separator);
  table.shape = {table.lines.size(), columns.size()};
  return table;
}

Sheet find_sheet(std::string_view text, const std::filesystem::path& file,
                 const std::string& time_format, std::size_t table) {
  SheetLines lines(text, file);
  std::size_t found = 0;
  for (std::size_t tried = 0; tried < max_tables; ++tried) {
    const std::optional<RowPattern> pattern = find_pattern(lines, time_format);
    if (!pattern && tried == 0) refuse_lack_of_rows(lines, file);
    if (!pattern) break;
    SheetHeader header = find_header(lines, *pattern);
    Sheet sheet{.file = &file,
                .pattern = *pattern,
                .body = header.body,
                .headings = std::move(header.headings),
                .mark = DecimalMark(file)};
    if (sheet.headings.empty()) {
      sheet.headings.resize(pattern->dialect.split(pattern->example.text).size());
    }
    const std::optional<TableEnd> end = cut_at_next_table(sheet);
    // A single row above another header is a list of settings.
    if ((!end || end->rows > 1) && ++found == table) {
      survey_columns(sheet);
      return sheet;
    }
    if (!end) break;
    lines = end->rest;
  }
  throw BadFile(file, fmt::format("has no table {}; the tables with two or more rows number {}",
                                  table, found));
}

}  // namespace fracheat::cli
