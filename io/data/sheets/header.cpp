#include "io/data/sheets/header.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <optional>
#include <string>
#include <utility>

#include "io/data/row.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

// How many lines of text above the rows are searched, and how many above the names add to them.
constexpr std::size_t header_reach = 30;
constexpr std::size_t labels_above = 3;

using Labels = std::vector<std::string>;

bool is_unit(std::string_view cell) {
  constexpr std::array<std::string_view, 10> units{"s",  "sec", "ms", "min", "h",
                                                   "hr", "d",   "-",  "TS",  "seconds"};
  return cell.starts_with('(') || cell.starts_with('[') || std::ranges::count(units, cell) > 0;
}

bool has_data_after_lead(const Cells& cells, const RowPattern& pattern) {
  for (std::size_t column = pattern.lead() + 1; column < pattern.contents.size(); ++column) {
    const Content usual = pattern.contents[column];
    if (is_datum(usual) && pattern.dialect.content(cells.in(column)) == usual) return true;
  }
  return false;
}

// Whether the line is a row, if perhaps one with a gap or a slip, which must not pass for a header.
bool is_row(const SheetLine& line, const RowPattern& pattern) {
  if (line.is_comment()) return false;
  const Dialect& dialect = pattern.dialect;
  const Cells cells = dialect.split(line.text);
  const std::size_t lead = pattern.lead();
  if (dialect.content(cells.in(lead)) == pattern.contents[lead]) return true;
  if (is_prose(cells.in(lead)) || names_time(cells.in(lead)) || is_unit(cells.in(lead))) {
    return false;
  }
  // pandas heads columns without names ",0,1,2".
  if (cells.in(lead).empty() && cells.in(lead + 1) == "0" && cells.in(lead + 2) == "1")
    return false;
  return has_data_after_lead(cells, pattern);
}

// Between blanks, a name may have several words. Only the count of names can show where it ends.
Labels split_at_blanks(std::string_view line, const RowPattern& pattern) {
  Labels words;
  for (const std::string_view word : pattern.dialect.split(line)) {
    if (!words.empty() && (word.starts_with('(') || word.starts_with('['))) {
      words.back().append(" ").append(word);
    } else {
      words.emplace_back(word);
    }
  }
  Labels spaced;
  for (line = trimmed(line); !line.empty();) {
    const std::size_t gap = std::min(line.substr(0, line.find("  ")).find('\t'), line.find("  "));
    spaced.emplace_back(line.substr(0, gap));
    line = trimmed(line.substr(spaced.back().size()));
  }
  const std::size_t width = pattern.dialect.split(pattern.example.text).size();
  // One name may stand over a date and its clock time.
  const std::vector<Content>& contents = pattern.contents;
  const auto date = std::search_n(contents.begin(), contents.end(), 2, Content::stamp);
  const bool has_row_names = pattern.example.text.starts_with("\"1\"");
  for (Labels names : {words, spaced}) {
    if (names.size() + 1 == width && date != contents.end()) {
      names.emplace(names.begin() + (date - contents.begin()) + 1);
    }
    if (names.size() == width || (has_row_names && names.size() + 1 == width)) return names;
  }
  return {};
}

// How well a line serves to name the columns. The greater is the better.
using Merit = std::array<bool, 5>;

std::optional<Merit> merit_of(const Labels& names, bool is_comment, const RowPattern& pattern) {
  if (names.size() < pattern.contents.size()) return std::nullopt;
  const std::size_t lead = pattern.lead();
  if (is_datum(pattern.dialect.content(names[lead]))) return std::nullopt;
  std::size_t named = 0;
  std::size_t unnamed = 0;
  bool has_numbers = false;
  for (std::size_t column = lead; column < pattern.contents.size(); ++column) {
    if (!is_datum(pattern.contents[column])) continue;
    const Content content = pattern.dialect.content(names[column]);
    if (content == Content::stamp) return std::nullopt;
    has_numbers |= content == Content::number;
    // Row numbers often have no heading.
    if (content != Content::empty || column != lead)
      ++(content == Content::empty ? unnamed : named);
  }
  if (named <= unnamed && !(named > 0 && names_time(names[lead]) && names.size() > 2)) return {};
  return Merit{std::ranges::any_of(names, names_time), unnamed == 0, !has_numbers, !is_comment,
               !is_unit(names[lead])};
}

// A line of text above the rows.
struct TextLine {
  SheetLine line;
  SheetLines after;
  bool follows_row;
};

// The lines beside that of the names which hold units or the like.
void add_labels(const std::deque<TextLine>& text, std::size_t names, const RowPattern& pattern,
                SheetHeader& header) {
  const auto add = [&](const TextLine& other) {
    const Labels labels = names_in(other.line, pattern);
    if (other.line.is_comment() != text[names].line.is_comment() || labels.size() < 2 ||
        std::all_of(labels.begin() + 1, labels.end(), [](const auto& l) { return l.empty(); })) {
      return false;
    }
    for (std::size_t column = 0; column < std::min(labels.size(), header.headings.size());
         ++column) {
      if (!labels[column].empty()) header.headings[column].labels.push_back(labels[column]);
    }
    return true;
  };
  for (std::size_t i = names; i > 0 && names - i < labels_above && add(text[i - 1]);) --i;
  for (std::size_t i = names + 1; i < text.size() && !text[i].follows_row; ++i) {
    // A row with a word for its time must be counted as skipped, or refused.
    const Cells cells = pattern.dialect.split(text[i].line.text);
    if ((has_data_after_lead(cells, pattern) && !is_unit(cells.in(pattern.lead()))) ||
        !add(text[i]))
      break;
    header.body = text[i].after;
  }
}

}  // namespace

std::vector<std::string> names_in(const SheetLine& line, const RowPattern& pattern) {
  const Dialect& dialect = pattern.dialect;
  const std::size_t width = dialect.split(pattern.example.text).size();
  std::string_view text = line.text;
  if (line.is_comment()) {
    // Loggers head their row numbers with #.
    const Cells cells = dialect.split(text);
    const bool heads_count =
        dialect.separator == blanks
            ? trimmed(text).starts_with("#  ") && pattern.contents[0] == Content::number &&
                  pattern.contents.size() > 1 && pattern.contents[1] == Content::stamp
            : cells.in(0) == "#" && cells.size() <= width;
    if (!heads_count) {
      text.remove_prefix(std::min(text.find_first_not_of("#%!/ \t"), text.size()));
    }
  }
  Labels names;
  if (dialect.separator == blanks) {
    names = split_at_blanks(text, pattern);
  } else {
    for (const std::string_view cell : dialect.split(text)) names.emplace_back(cell);
  }
  // R's write.table gives its quoted row numbers no cell in the header.
  if (names.size() + 1 == width && pattern.example.text.starts_with("\"1\"")) {
    names.emplace(names.begin());
  }
  for (std::string& name : names) name = single_spaced(name);
  return names;
}

SheetHeader find_header(SheetLines lines, const RowPattern& pattern) {
  std::deque<TextLine> text;
  std::optional<SheetLines> first_row;
  bool follows_row = false;
  for (SheetLines before = lines; const auto line = lines.next(); before = lines) {
    if (line->number == pattern.example.number || is_row(*line, pattern)) {
      // A lone number or date above a table without a header is a title.
      const bool is_lone = pattern.dialect.split(line->text).size() < 2;
      if (!first_row && (!is_lone || pattern.contents.size() == 1)) first_row = before;
      if (line->number == pattern.example.number) break;
      follows_row = true;
      continue;
    }
    text.push_back({*line, lines, std::exchange(follows_row, false)});
    if (text.size() > header_reach) text.pop_front();
  }

  std::optional<Merit> best;
  std::size_t names = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const SheetLine& line = text[i].line;
    const auto merit = merit_of(names_in(line, pattern), line.is_comment(), pattern);
    if (!merit || merit < best) continue;
    best = merit;
    names = i;
  }
  if (!best) return {{}, *first_row};
  SheetHeader header{{}, text[names].after};
  for (std::string& name : names_in(text[names].line, pattern)) {
    header.headings.push_back({std::move(name)});
  }
  add_labels(text, names, pattern, header);
  return header;
}

}  // namespace fracheat::cli
