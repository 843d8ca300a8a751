#include "io/data/fields/keywords.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <vector>

#include "io/data/errors.hpp"
#include "io/data/number.hpp"
#include "io/data/strings.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace {

constexpr std::size_t max_keywords = 100'000;

// The part of a line that counts. What follows a slash is a comment too.
struct DeckLine {
  std::string_view words;
  bool closes = false;

  explicit DeckLine(std::string_view line) : words(line.starts_with('#') ? "" : line) {
    bool in_quotes = false;
    for (std::size_t i = 0; i < words.size(); ++i) {
      if (words[i] == '\'') in_quotes = !in_quotes;
      if (in_quotes || (words[i] != '/' && !words.substr(i).starts_with("--"))) continue;
      closes = words[i] == '/';
      words = trimmed(words.substr(0, i));
    }
  }
};

// "4*0.25", or one number.
struct Repeat {
  std::size_t count = 1;
  double value = 0;
};

std::optional<Repeat> parse_repeat(std::string_view word) {
  Repeat repeat;
  if (const std::size_t star = word.find('*'); star != word.npos) {
    const auto [end, error] = std::from_chars(word.data(), word.data() + star, repeat.count);
    if (error != std::errc() || end != word.data() + star || repeat.count == 0) return std::nullopt;
    word.remove_prefix(star + 1);
  }
  const auto number = parse_number(word);
  if (!number || !std::isfinite(number->value) || word.find(',') != word.npos) return std::nullopt;
  repeat.value = number->value;
  return repeat;
}

// Such as "3*".
bool is_default(std::string_view word) { return !take_digits(word).empty() && word == "*"; }

struct Keyword {
  std::string name;
  // Stands before its line.
  Lines start;
  std::size_t line = 0;
  // How many words follow it, with their repeats; at most one more than the limit.
  std::size_t count = 0;
  bool is_closed = false;

  [[nodiscard]] bool is_among(std::initializer_list<std::string_view> names) const {
    return std::ranges::count(names, lowercase(name)) > 0;
  }
  // These have a record for each array that they change, and end with an empty one.
  [[nodiscard]] bool is_operation() const {
    return is_among({"equals", "add", "multiply", "copy", "copybox", "minvalue", "maxvalue",
                     "operate", "operater", "equalreg", "addreg", "multireg", "copyreg"});
  }
  [[nodiscard]] bool is_array() const {
    return count > 0 && !is_operation() &&
           !is_among({"specgrid", "dimens", "coord", "zcorn", "coordsys", "mapaxes", "mapunits",
                      "gridunit", "gdorient", "box", "include", "faults", "pinch"});
  }
};

std::string_view without_apostrophes(std::string_view word) {
  return word.size() > 2 && word[0] == '\'' ? word.substr(1, word.size() - 2) : word;
}

struct Deck {
  std::vector<Keyword> keywords;
  // The arrays that an operation changes.
  std::vector<Keyword> changed;
};

// Within an open array, a word that is followed by numbers is a bad value, such as NaN.
bool starts_keyword(std::string_view word, std::string_view rest, const Deck& deck) {
  if (word.empty() || !is_letter(word[0]) || parse_number(word)) return false;
  const Keyword* last = deck.keywords.empty() ? nullptr : &deck.keywords.back();
  return last == nullptr || last->is_closed || last->count == 0 || rest.empty();
}

Deck scan_deck(std::string_view text, const std::filesystem::path& file) {
  Deck deck;
  Lines lines(text);
  for (Lines before = lines; const auto whole = lines.next(); before = lines) {
    const DeckLine line(*whole);
    std::string_view rest = line.words;
    std::string_view word = take_word(rest);
    if (deck.keywords.size() + deck.changed.size() > max_keywords) {
      throw BadFile(file, lines.number(), fmt::format("there are over {} keywords", max_keywords));
    }
    if (Keyword* last = deck.keywords.empty() ? nullptr : &deck.keywords.back();
        last != nullptr && !last->is_closed && last->is_operation()) {
      if (last->is_among({"copy", "copyreg"})) word = take_word(rest);
      last->is_closed = line.words.empty() && line.closes;
      if (word.empty()) continue;
      deck.changed.push_back({std::string(without_apostrophes(word)), before, lines.number()});
      continue;
    }
    if (starts_keyword(word, rest, deck)) {
      deck.keywords.push_back({std::string(word), before, lines.number()});
      word = take_word(rest);
    } else if (deck.keywords.empty()) {
      // An included file may hold the values alone.
      if (word.empty()) continue;
      deck.keywords.push_back({"", before, lines.number()});
    }
    Keyword& keyword = deck.keywords.back();
    if (keyword.is_closed) continue;
    for (; !word.empty(); word = take_word(rest)) {
      const bool repeats = word.find('*') != word.npos;
      const std::size_t count = repeats ? parse_repeat(word).value_or(Repeat{}).count : 1;
      keyword.count = std::min(keyword.count + std::min(count, max_values), max_values + 1);
    }
    keyword.is_closed = line.closes;
  }
  return deck;
}

// Calls `use` with each word after the keyword and its line, until that returns false.
void for_each_word(const Keyword& keyword, auto use) {
  for (Lines lines = keyword.start; const auto whole = lines.next();) {
    const DeckLine line(*whole);
    std::string_view rest = line.words;
    if (lines.number() == keyword.line && !keyword.name.empty()) take_word(rest);
    for (auto word = take_word(rest); !word.empty(); word = take_word(rest)) {
      if (!use(word, lines.number())) return;
    }
    if (line.closes) return;
  }
}

bool fills(const Keyword& keyword, const Shape& shape) { return keyword.count == count_of(shape); }

const Keyword& choose_keyword(const Deck& deck, const std::optional<ColumnKey>& column,
                              std::span<const Shape> shapes, const std::filesystem::path& file) {
  std::vector<const Keyword*> arrays;
  std::vector<Heading> names;
  std::vector<std::size_t> fitting;
  for (const Keyword& keyword : deck.keywords) {
    if (!keyword.is_array()) continue;
    const bool is_named = column && lowercase(column->text) == lowercase(keyword.name);
    if (is_named ||
        std::ranges::any_of(shapes, [&](const Shape& s) { return fills(keyword, s); })) {
      fitting.push_back(arrays.size());
    }
    arrays.push_back(&keyword);
    names.push_back({keyword.name});
  }
  if (arrays.empty()) throw BadFile(file, "has no keyword with an array of values");
  if (column) return *arrays[choose_column(names, *column, file, "keyword")];
  // The one that fits might only be what is left after a slip in the one that is meant.
  if (arrays.size() == 1) return *arrays[0];
  std::vector<std::size_t> large;
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    if (fitting.empty() || 2 * arrays[i]->count > arrays[fitting[0]]->count) large.push_back(i);
  }
  if (large.size() == 1) return *arrays[large[0]];
  throw BadFile(file, "has several keywords; set column to " + list_columns(names, large));
}

void require_unchanged(const Deck& deck, const Keyword& chosen, const std::filesystem::path& file) {
  const auto is_same = [&](const Keyword& k) {
    return lowercase(k.name) == lowercase(chosen.name);
  };
  for (const Keyword& change : deck.changed) {
    if (change.line < chosen.line || !is_same(change)) continue;
    throw BadFile(file, change.line,
                  fmt::format("an operation changes {}, but operations are not carried out; "
                              "export the final values",
                              excerpt(chosen.name)));
  }
}

// With the same count but other extents, the values would be scrambled.
void require_extents(const Deck& deck, Shape shape, const std::filesystem::path& file) {
  for (const Keyword& keyword : deck.keywords) {
    if (!keyword.is_among({"specgrid", "dimens"})) continue;
    Shape extents;
    for_each_word(keyword, [&](std::string_view word, std::size_t) {
      const auto repeat = parse_repeat(word);
      if (!repeat || repeat->value < 1 || repeat->value > max_values) return false;
      extents.resize(
          std::min<std::size_t>(extents.size() + std::min<std::size_t>(repeat->count, 3), 3),
          static_cast<std::size_t>(repeat->value));
      return extents.size() < 3;
    });
    Shape long_extents = extents;
    std::erase(long_extents, 1);
    if (extents.size() < 3 || shape.size() == 1 || long_extents == shape) continue;
    throw BadFile(file, keyword.line,
                  fmt::format("the file is for a grid of shape {}, but the problem needs {}",
                              to_tuple(extents), to_tuple(shape)));
  }
}

}  // namespace

bool is_keyword_file(std::string_view text) {
  const auto is_small = [](char c) { return c >= 'a' && c <= 'z'; };
  for (Lines lines(text); const auto whole = lines.next();) {
    if (whole->find_first_of("/*") == whole->npos || whole->starts_with("//")) continue;
    const DeckLine line(*whole);
    std::string_view rest = line.words;
    std::string_view word = take_word(rest);
    // Capitals tell a keyword from a title such as "Layer 1 / 3".
    const bool is_named =
        word.size() > 1 && is_letter(word[0]) && std::ranges::none_of(word, is_small);
    if (is_named && (word = take_word(rest)).empty()) continue;
    bool has_repeat = false;
    for (; !word.empty() && (parse_repeat(word) || is_default(word)); word = take_word(rest)) {
      has_repeat |= word.find('*') != word.npos;
    }
    // In a date such as 5/1/2024, a digit follows the slash.
    const std::string_view after = whole->substr(std::min(whole->find('/'), whole->size()));
    const bool closes = line.closes && (after.size() == 1 || is_blank(after[1]) || after[1] == '-');
    if (word.empty() && (closes || has_repeat)) return true;
  }
  return false;
}

std::optional<OpenKeyword> find_open_keyword(std::string_view text) {
  constexpr std::array<std::string_view, 15> usual{"PERMX", "PERMY",  "PERMZ",  "PORO",   "NTG",
                                                   "TRANX", "TRANY",  "TRANZ",  "SWAT",   "SGAS",
                                                   "TEMPI", "THCONR", "ACTNUM", "SATNUM", "FIPNUM"};
  const auto suits_name = [](char c) { return (c >= 'A' && c <= 'Z') || is_digit(c) || c == '_'; };
  std::optional<OpenKeyword> keyword;
  for (Lines lines(text); const auto whole = lines.next();) {
    const DeckLine line(*whole);
    std::string_view rest = line.words;
    std::string_view word = take_word(rest);
    if (word.empty()) continue;
    if (word.size() > 2 && is_letter(word[0]) && std::ranges::all_of(word, suits_name)) {
      keyword = OpenKeyword{word, lines.number(), std::ranges::count(usual, word) > 0};
      if ((word = take_word(rest)).empty()) continue;
    }
    return keyword && parse_repeat(word) && !is_keyword_file(text) ? keyword : std::nullopt;
  }
  return std::nullopt;
}

Table parse_keyword(std::string_view text, const std::filesystem::path& file,
                    const std::optional<ColumnKey>& column, std::span<const Shape> shapes) {
  const Deck deck = scan_deck(text, file);
  const Keyword& keyword = choose_keyword(deck, column, shapes, file);
  const std::string name = keyword.name.empty() ? "the list" : excerpt(keyword.name);
  const auto shape =
      std::ranges::find_if(shapes, [&](const Shape& s) { return fills(keyword, s); });
  const bool fits = shape != shapes.end() && keyword.count <= max_values;

  Table table{.file = file};
  for_each_word(keyword, [&](std::string_view word, std::size_t line) {
    const auto repeat = parse_repeat(word);
    if (!repeat) {
      const char* cause = is_default(word)    ? "stands for defaults, which are not known here"
                          : keyword.is_closed ? "is not a finite number with a decimal point"
                                              : "follows before the closing /";
      throw BadFile(file, line, fmt::format("{} in {} {}", excerpt(word), name, cause));
    }
    if (fits) table.values.insert(table.values.end(), repeat->count, repeat->value);
    return true;
  });
  if (!keyword.is_closed) {
    throw BadFile(file, keyword.line, name + " has no closing /, so the file may be cut short");
  }
  if (!fits) {
    std::vector<std::string> counts;
    for (const Shape& allowed : shapes) counts.push_back(std::to_string(count_of(allowed)));
    const bool is_over = keyword.count > max_values;
    throw BadFile(file, keyword.line,
                  fmt::format("{} has {}{} values, but the grid needs {}", name,
                              is_over ? "over the limit of " : "",
                              std::min(keyword.count, max_values), listing(counts, "or")));
  }
  require_unchanged(deck, keyword, file);
  require_extents(deck, *shape, file);
  table.shape = *shape;
  return table;
}

}  // namespace fracheat::cli
