#include "io/data/sheets/pattern.hpp"

#include <algorithm>
#include <map>

#include "io/data/row.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

constexpr std::size_t rows_for_pattern = 200;

using Contents = std::vector<Content>;

// Such as the "5 1" in "0,5 1,25", which shows that the comma does not separate.
bool joins_numbers(std::string_view cell) {
  return cell.find_first_of(" \t") != cell.npos && std::ranges::any_of(cell, is_digit) &&
         cell.find_first_not_of("0123456789+-.eE \t") == cell.npos;
}

// Empty unless the line is a row with at least `fewest` numbers and stamps.
Contents contents_of(std::string_view line, const Dialect& dialect, std::size_t fewest) {
  const char separator = dialect.separator;
  if (separator != blanks && line.find(separator) == line.npos) return {};
  const Cells cells = dialect.split(line);
  Contents contents;
  std::size_t data = 0;
  for (const std::string_view cell : cells) {
    const Content content = dialect.content(cell);
    const bool is_suspect = separator == ',' ? content != Content::stamp
                                             : separator == '\t' && content == Content::words;
    if (is_suspect && joins_numbers(cell)) return {};
    data += is_datum(content) ? 1 : 0;
    contents.push_back(is_datum(content)             ? content
                       : content == Content::missing ? Content::number
                                                     : Content::empty);
  }
  const bool is_sentence = separator == blanks && 2 * data < cells.size();
  const bool has_value = std::ranges::count(contents, Content::number) > 0;
  if (data < fewest || is_sentence || (fewest > 1 && !has_value)) return {};
  while (!is_datum(contents.back())) contents.pop_back();
  return contents;
}

// The rows that one dialect finds.
struct Tally {
  Dialect dialect;
  std::map<Contents, std::vector<SheetLine>> rows{};
  std::size_t count = 0;

  // Wide rows and stamps count for more, so that a short table outweighs a list of its sensors.
  [[nodiscard]] const auto& commonest() const {
    return *std::ranges::max_element(rows, {}, [](const auto& kind) {
      const auto& [contents, lines] = kind;
      const auto weight = std::ranges::count(contents, Content::number) +
                          3 * std::ranges::count(contents, Content::stamp);
      return std::pair(lines.size() * static_cast<std::size_t>(weight), lines.back().number);
    });
  }
  [[nodiscard]] std::size_t support() const { return rows.empty() ? 0 : commonest().second.size(); }
};

// The first of the dialects that finds about as many like rows as any other.
std::optional<Tally> best_tally(SheetLines lines, const std::vector<Dialect>& dialects,
                                std::size_t fewest) {
  std::vector<Tally> tallies;
  for (const Dialect& dialect : dialects) tallies.push_back({dialect});
  for (std::size_t most = 0; most < rows_for_pattern;) {
    const auto line = lines.next_row();
    if (!line) break;
    for (Tally& tally : tallies) {
      Contents contents = contents_of(line->text, tally.dialect, fewest);
      if (contents.empty()) continue;
      tally.rows[std::move(contents)].push_back(*line);
      most = std::max(most, ++tally.count);
    }
  }
  const std::size_t best = std::ranges::max_element(tallies, {}, &Tally::support)->support();
  if (best == 0) return std::nullopt;
  return *std::ranges::find_if(tallies, [&](const Tally& t) { return 2 * t.support() > best; });
}

// Whether tabs line the columns up: there are gaps, yet each row has a cell for each heading.
bool is_aligned_by_tabs(const Tally& tally, SheetLines lines) {
  std::size_t first = std::string::npos;
  for (const auto& [contents, rows] : tally.rows) first = std::min(first, rows[0].number);
  std::size_t headings = 0;
  bool has_gap = false;
  const auto look_for_gap = [&](const Cells& cells) {
    has_gap |=
        std::count(cells.begin(), cells.begin() + static_cast<std::ptrdiff_t>(headings), "") > 0;
  };
  for (auto line = lines.next(); line->number < first; line = lines.next()) {
    const Cells cells = tally.dialect.split(line->text);
    if (cells.count_filled() < std::max<std::size_t>(headings, 2)) continue;
    if (cells[0].empty()) return false;
    headings = cells.count_filled();
    has_gap = false;
    look_for_gap(cells);
  }
  for (const auto& [contents, rows] : tally.rows) {
    for (const SheetLine& row : rows) {
      const Cells cells = tally.dialect.split(row.text);
      if (cells.count_filled() != headings) return false;
      look_for_gap(cells);
    }
  }
  return has_gap;
}

// Blanks also find numbers within a date of unknown spelling. The header then shows the separator.
std::optional<Tally> tally_by_header(const Tally& spaced, const SheetLines& lines,
                                     const std::vector<Dialect>& dialects) {
  const SheetLine row = spaced.commonest().second.front();
  std::string_view above;
  for (SheetLines rest = lines; const auto line = rest.next_row();) {
    if (line->number == row.number) break;
    above = line->text;
  }
  if (!contents_of(above, spaced.dialect, 1).empty() ||
      spaced.dialect.split(above).size() == spaced.dialect.split(row.text).size()) {
    return std::nullopt;
  }
  for (const Dialect& dialect : dialects) {
    const std::size_t count = dialect.split(above).size();
    if (count < 2 || count != dialect.split(row.text).size()) continue;
    if (auto tally = best_tally(lines, {dialect}, 1)) return tally;
  }
  return std::nullopt;
}

// Rows led by stamps of unknown spelling have the contents of settings such as "Serial,1234". Gives
// the first of these rows, if they outnumber `rivals`.
std::optional<RowPattern> pattern_of_unknown_stamps(const Tally& tally, std::size_t rivals) {
  const auto& [contents, rows] = tally.commonest();
  RowPattern pattern{tally.dialect, contents, rows.front()};
  const auto is_stamped = [&](const SheetLine& row) {
    const Cells cells = tally.dialect.split(row.text);
    return std::any_of(cells.begin(), cells.begin() + static_cast<std::ptrdiff_t>(pattern.lead()),
                       resembles_stamp);
  };
  const auto first = std::ranges::find_if(rows, is_stamped);
  const auto stamped = static_cast<std::size_t>(std::count_if(first, rows.end(), is_stamped));
  if (stamped <= rivals || (stamped < 2 && rows.size() > 1)) return std::nullopt;
  // Where the rows have a second number, that may be their time and the words a label.
  if (std::ranges::count_if(contents, is_datum) > 1 && 2 * stamped <= rows.size()) {
    return std::nullopt;
  }
  pattern.example = *first;
  return pattern;
}

}  // namespace

std::size_t RowPattern::lead() const {
  return std::ranges::find_if(contents, is_datum) - contents.begin();
}

std::optional<RowPattern> find_pattern(const SheetLines& lines, const std::string& time_format) {
  // A decimal comma may stand between any of the others, and a space within any cell.
  std::vector<Dialect> dialects;
  for (const char separator : {';', '|', '\t', ',', blanks}) {
    dialects.push_back({.separator = separator, .time_format = time_format});
  }
  for (const std::size_t fewest : {2, 1}) {
    std::optional<Tally> tally = best_tally(lines, dialects, fewest);
    if (tally && tally->dialect.separator == '\t' && is_aligned_by_tabs(*tally, lines)) {
      tally = best_tally(lines, {Dialect{'\t', true, time_format}}, fewest);
    }
    if (!tally) continue;
    if (tally->dialect.separator == blanks) {
      tally = tally_by_header(*tally, lines, dialects).value_or(*tally);
    }
    const auto& [contents, rows] = tally->commonest();
    const RowPattern pattern{tally->dialect, contents, rows.front()};
    if (pattern.lead() == 0) return pattern;
    if (auto stamped = pattern_of_unknown_stamps(*tally, 0)) return stamped;
    // A lone setting such as "Range,0,100" has more numbers than such rows.
    if (fewest == 1 || rows.size() > 1) return pattern;
    const std::optional<Tally> narrow = best_tally(lines, dialects, 1);
    return narrow ? pattern_of_unknown_stamps(*narrow, 1).value_or(pattern) : pattern;
  }
  return std::nullopt;
}

}  // namespace fracheat::cli
