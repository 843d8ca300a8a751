#include "io/data/sheets/cells.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/data/dates/time_format.hpp"
#include "io/data/errors.hpp"
#include "io/data/number.hpp"
#include "io/data/row.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

constexpr std::size_t max_broken_cell_bytes = 1000;

std::size_t end_of_line(std::string_view text, std::size_t from) {
  return std::min(text.find('\n', from), text.size());
}

// Where the first line of `text` ends, if a quoted cell may go on over line breaks.
std::size_t end_of_record(std::string_view text) {
  const auto starts_cell = [&](std::size_t at) {
    return at == 0 || std::string_view(",;|\t\n").find(text[at - 1]) != std::string_view::npos;
  };
  const std::size_t end = end_of_line(text, 0);
  const std::string_view line = text.substr(0, end);
  const std::size_t opening = line.rfind('"');
  if (opening == line.npos || opening + 1 == end || !starts_cell(opening) ||
      std::ranges::count(line, '"') % 2 == 0) {
    return end;
  }
  const std::size_t closing = text.substr(0, end + max_broken_cell_bytes).find('"', end);
  return closing == text.npos || starts_cell(closing) ? end : end_of_line(text, closing);
}

// The place of the quote that closes the one at `opening`, or `opening` if none does.
std::size_t closing_quote(std::string_view line, std::size_t opening) {
  std::size_t at = line.find('"', opening + 1);
  while (at != line.npos && line.substr(at).starts_with("\"\"")) at = line.find('"', at + 2);
  return at == line.npos ? opening : at;
}

// Whether `word`, after a clock time, may belong to it. A number such as -1200 stays a value.
bool continues_clock(std::string_view word) {
  if (word.size() < 5) return !word.empty() && is_letter(word[0]);
  return word[0] == '+' ? word.find('.') == word.npos : word.starts_with("-0") || word[3] == ':';
}

// Splitting at blanks cuts "1 May 2024" and "1:30 PM" apart, so this joins them again.
void join_stamps(Cells& cells) {
  Cells joined;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    joined.push_back(cells[i]);
    const std::string_view next = cells.in(i + 1);
    const bool is_clock = cells[i].find(':') != std::string_view::npos;
    const bool has_name = std::ranges::any_of(cells[i], is_letter) ||
                          std::ranges::any_of(next.substr(0, 1), is_letter);
    if (is_clock ? !continues_clock(next) : !has_name) continue;
    for (std::size_t last = std::min(i + 2, cells.size() - 1); last > i; --last) {
      const std::string_view run(cells[i].data(), cells[last].data() + cells[last].size());
      const auto stamp = parse_stamp(run);
      if (!stamp || stamp->has_clock != is_clock) continue;
      if (is_clock && !continues_clock(cells[last])) continue;
      joined.back() = run;
      i = last;
      break;
    }
  }
  cells = std::move(joined);
}

}  // namespace

bool SheetLine::is_comment() const {
  const std::string_view line = trimmed(text);
  return line.find_first_of("#%!/") == 0 && without_comment(line).empty();
}

std::optional<SheetLine> SheetLines::next() {
  while (!rest_.empty()) {
    const SheetLine line{rest_.substr(0, end_of_record(rest_)), number_ + 1};
    number_ += 1 + std::ranges::count(line.text, '\n');
    rest_.remove_prefix(std::min(line.text.size() + 1, rest_.size()));
    if (line.text.size() > max_line_bytes) {
      throw BadFile(*file_, line.number,
                    fmt::format("the line is longer than the limit of {} bytes", max_line_bytes));
    }
    if (trimmed(line.text).find_first_not_of(",;|\" \t") != std::string_view::npos) return line;
  }
  return std::nullopt;
}

std::optional<SheetLine> SheetLines::next_row() {
  std::optional<SheetLine> line = next();
  while (line && line->is_comment()) line = next();
  return line;
}

std::size_t Cells::count_filled() const {
  return size() - std::ranges::count(*this, std::string_view());
}

Cells Dialect::split(std::string_view line) const {
  const bool by_blanks = separator == blanks;
  const std::string_view separators = by_blanks ? " \t" : std::string_view(&separator, 1);
  Cells cells;
  for (std::size_t start = 0; start <= line.size();) {
    std::size_t from =
        by_blanks ? start : std::min(line.find_first_not_of(' ', start), line.size());
    if (line.substr(from).starts_with('"')) from = closing_quote(line, from);
    const std::size_t end = std::min(line.find_first_of(separators, from), line.size());
    const std::string_view text = line.substr(start, end - start);
    start = end + 1;
    if ((by_blanks || merges_runs) && trimmed(text).empty()) continue;

    // Elsewhere than after a number, # belongs to a name such as "Well #3".
    const std::string_view cell = unquoted(text);
    if (const std::size_t hash = cell.find('#'); hash != cell.npos && !is_missing_value(cell)) {
      const std::string_view before = trimmed(cell.substr(0, hash));
      if (hash == 0 && by_blanks) break;
      if (parse_number(before) && !before.ends_with('.')) {
        cells.push_back(before);
        break;
      }
    }
    cells.push_back(cell);
  }
  if (by_blanks) join_stamps(cells);
  return cells;
}

Content Dialect::content(std::string_view cell) const {
  if (cell.empty()) return Content::empty;
  if (is_missing_value(cell)) return Content::missing;
  if (parse_number(cell) && !cell.ends_with(',')) {
    return std::ranges::any_of(cell, is_digit) ? Content::number : Content::missing;
  }
  const bool is_stamp =
      parse_stamp(cell) || (!time_format.empty() && parse_stamp(cell, time_format));
  return is_stamp ? Content::stamp : Content::words;
}

bool resembles_stamp(std::string_view cell) { return std::ranges::count_if(cell, is_digit) >= 6; }

bool is_prose(std::string_view cell) {
  // The bytes of any character beyond ASCII count as letters.
  const auto both_letters = [](char a, char b) {
    return (is_letter(a) && is_letter(b)) || (a & b & 0x80) != 0;
  };
  return !starts_like_number(cell) && !cell.starts_with("\u2212") && !cell.starts_with("\u2013") &&
         std::ranges::adjacent_find(cell, both_letters) != cell.end();
}

}  // namespace fracheat::cli
