#include "io/data/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/data/errors.hpp"
#include "io/data/number.hpp"
#include "io/data/row.hpp"

namespace fracheat::cli {
namespace {

constexpr std::size_t max_title_lines = 1000;

// A line of text above the numbers.
struct Title {
  std::string_view text;
  TableLines position;
};

Row headings(std::string_view line, char separator) {
  const bool tabbed = separator == blanks && line.find('\t') != std::string_view::npos;
  return {line, tabbed ? '\t' : separator};
}

std::string first_word(std::string_view heading) {
  return std::string(heading.substr(0, heading.find_first_of(" ([/_")));
}

// A first row with a slip in it must be refused, not skipped as a header.
bool resembles_numbers(const std::vector<Title>& titles, const Layout& layout) {
  const Row row(titles.back().text, layout.separator);
  if (row.cells.empty()) return layout.columns == 1;
  const bool fits = row.cells.size() == layout.columns;
  const bool mostly_numbers = 2 * row.count_numbers() >= row.cells.size();
  if (starts_like_number(row.cells[0])) return fits || mostly_numbers;
  // A lone title such as "Layer 1" is no row.
  if (layout.separator == blanks) return mostly_numbers && titles.size() > 1;
  return fits && row.count_numbers() > 0;
}

// Whether the first cells of the rows count up from 0 or 1.
bool rows_are_numbered(TableLines lines, char separator) {
  std::size_t count = 0;
  std::size_t first = 0;
  for (; const auto line = lines.next(); ++count) {
    const Row row(*line, separator);
    if (row.indent > 0 || row.cells.size() < 2) return false;
    if (count == 0 && row.cells[0] == "1") first = 1;
    if (row.cells[0] != std::to_string(first + count)) return false;
  }
  return count > 0;
}

// Whether rows such as "1,5" are single numbers.
bool commas_are_decimal(TableLines lines, std::string_view header) {
  if (Row(header, ',').cells.size() == 2) return false;
  const TableLines body = lines;
  bool might_be_pairs = true;
  double previous = -std::numeric_limits<double>::infinity();
  std::size_t count = 0;
  for (; const auto line = lines.next(); ++count) {
    const auto number = parse_number(*line);
    if (!number || line->find_first_of(". ") != std::string_view::npos) return false;
    // In pairs, the first column is a position, which increases, and no number starts with 00 to
    // 09.
    const std::size_t comma = line->find(',');
    const std::string_view decimals = comma == line->npos ? "" : line->substr(comma + 1);
    if (decimals.find(',') != std::string_view::npos) return false;
    const bool padded = decimals.size() > 1 && decimals[0] == '0' && is_digit(decimals[1]);
    might_be_pairs &= !decimals.empty() && !padded && std::trunc(number->value) > previous;
    previous = std::trunc(number->value);
  }
  if (count == 1) return false;
  const std::string_view name = trimmed(header.substr(0, header.find_first_of("([")));
  if (!might_be_pairs || Row(name, blanks).cells.size() == 1) return true;
  lines = body;
  const std::string_view first = lines.next().value_or("");
  lines.refuse(fmt::format("{} may be one number or two; add a header that names the columns",
                           excerpt(first)));
}

bool names_a_coordinate(const std::string& name) {
  const std::string word = lowercase(name);
  return word == "time" || word == "t" || word == "x" || word == "y" || word == "z";
}

// The header is the last title with a heading for each column, unless that is a row of units.
void read_header(const std::vector<Title>& titles, std::string_view comment, Layout& layout) {
  std::vector<std::string_view> candidates{comment};
  for (const Title& title : titles) candidates.push_back(title.text);
  for (const std::string_view line : candidates) {
    const Row row = headings(line, layout.separator);
    const bool numbered = row.indent == 1 && layout.indent == 0;
    const std::size_t count = row.cells.size() + (numbered ? 1 : 0);
    // Between spaces, the words of a sentence cannot be told from further headings.
    const bool spaced = layout.separator == blanks && line.find('\t') == std::string_view::npos;
    if (count < layout.columns || (spaced && count > layout.columns)) continue;
    std::vector<std::string> names;
    for (const std::string_view heading : row.cells) names.push_back(first_word(heading));
    if (std::ranges::any_of(layout.names, names_a_coordinate) &&
        std::ranges::none_of(names, names_a_coordinate)) {
      continue;
    }
    layout.numbered = numbered;
    layout.names = std::move(names);
  }
  if (layout.numbered && !rows_are_numbered(layout.body, layout.separator)) {
    layout.numbered = false;
    layout.names.insert(layout.names.begin(), "");
  }
}

// A first row with a bad or missing cell looks like a narrower table, perhaps with remarks. The
// rows after it tell otherwise, and must not take the blame. `lines` is at the first row.
void refuse_short_first_row(const Row& first, const TableLines& lines, const Layout& layout) {
  TableLines ahead = lines;
  const auto is_wider = [&] {
    const Row row(ahead.next().value_or(""), layout.separator);
    return row.indent + row.cells.size() > layout.indent + layout.columns &&
           row.indent <= layout.indent &&
           parse_number(row.cells[layout.indent - row.indent + layout.columns]);
  };
  if (!is_wider()) return;
  const std::size_t column = layout.indent + layout.columns + 1;
  if (first.cells.size() > layout.columns) {
    lines.refuse(fmt::format("{} in column {} is not a number",
                             excerpt(first.cells[layout.columns]), column));
  }
  if (layout.names.size() > layout.columns || is_wider())
    lines.refuse(fmt::format("column {} is empty", column));
}

// Likewise for a first row whose first cell is missing.
void refuse_indented_first_row(const TableLines& lines, const Layout& layout) {
  TableLines ahead = lines;
  const Row next(ahead.next().value_or(""), layout.separator);
  if (next.indent < layout.indent && !next.cells.empty())
    lines.refuse(fmt::format("column {} is empty", next.indent + 1));
}

}  // namespace

std::optional<std::string_view> TableLines::next() {
  while (const auto line = lines_.next()) {
    if (line->size() > max_line_bytes) {
      refuse(fmt::format("the line is longer than the limit of {} bytes", max_line_bytes));
    }
    if (const std::string_view content = without_comment(*line); !content.empty()) return content;
    if (line->starts_with('#') || line->starts_with('%')) comment_ = trimmed(line->substr(1));
  }
  return std::nullopt;
}

void TableLines::refuse(std::string_view cause) const { throw BadFile(*file_, number(), cause); }

Layout find_layout(std::string_view text, const std::filesystem::path& file, LoneComma lone_comma) {
  Layout layout{.body = TableLines(text, file)};
  std::vector<Title> titles;
  TableLines lines = layout.body;
  std::optional<std::string_view> line;
  for (; (line = lines.next()); layout.body = lines) {
    const auto separator = find_separator(*line, titles.empty() ? "" : titles.back().text);
    // pandas heads columns without names ",0,1,2".
    if (separator &&
        (Row(*line, *separator).indent != 1 || !rows_are_numbered(lines, *separator))) {
      layout.separator = *separator;
      break;
    }
    titles.push_back({*line, lines});
    if (titles.size() > max_title_lines) break;
  }
  if (titles.empty() && !line) throw BadFile(file, "holds no numbers");
  if (layout.separator == 0) {
    auto likeliest =
        std::ranges::find_if(titles, [](const Title& t) { return starts_like_number(t.text); });
    if (likeliest == titles.end()) likeliest = titles.begin();
    likeliest->position.refuse(fmt::format("{} is not a row of numbers, and none {}",
                                           excerpt(likeliest->text),
                                           line ? "follows in the next lines" : "follows"));
  }

  const std::string_view header = titles.empty() ? lines.comment() : titles.back().text;
  if (layout.separator == ',' && lone_comma == LoneComma::detect &&
      commas_are_decimal(layout.body, header)) {
    layout.separator = blanks;
  }
  const Row first(*line, layout.separator);
  layout.indent = first.indent;
  layout.columns = first.width();
  read_header(titles, lines.comment(), layout);
  if (!titles.empty() && !layout.numbered && resembles_numbers(titles, layout)) {
    titles.back().position.refuse(fmt::format(
        "{} is neither a row of numbers nor a header; mend it, or put # before it if it is a title",
        excerpt(header)));
  }
  refuse_indented_first_row(lines, layout);
  refuse_short_first_row(first, lines, layout);
  return layout;
}

}  // namespace fracheat::cli
