#include "io/data/sheets/headings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace {

// Whether `part` stands in `text` without cutting a word or a number: "ROI1" is not in "ROI12".
bool has_whole(std::string_view text, std::string_view part) {
  const auto is_cut = [&](std::size_t at) {
    if (at == 0 || at == text.size()) return false;
    return (is_letter(text[at - 1]) && is_letter(text[at])) ||
           (is_digit(text[at - 1]) && is_digit(text[at]));
  };
  for (std::size_t at = text.find(part); at != text.npos; at = text.find(part, at + 1)) {
    if (!is_cut(at) && !is_cut(at + part.size())) return true;
  }
  return false;
}

// The columns that match `text` in the strictest way that any does.
std::vector<std::size_t> best_matches(std::span<const Heading> headings, const std::string& text) {
  const std::string folded = lowercase(text);
  const auto has_part = [&](const std::string& name) {
    // "ROI1" must not pass for "ROI12" where the file lacks the first.
    const std::string lower = lowercase(name);
    const std::size_t at = lower.find(folded);
    return at != lower.npos && !(is_digit(folded.back()) && is_digit(lower[at + folded.size()]));
  };
  const std::array<std::function<bool(const Heading&)>, 6> tests{
      [&](const Heading& h) { return h.name == text; },
      [&](const Heading& h) { return lowercase(h.name) == folded; },
      [&](const Heading& h) { return bare_name(h.name) == folded; },
      [&](const Heading& h) { return has_whole(lowercase(h.name), folded); },
      [&](const Heading& h) {
        return has_part(h.name) || std::ranges::count(h.labels, folded, lowercase) > 0;
      },
      [&](const Heading& h) {
        return std::ranges::any_of(h.labels, [&](const std::string& label) {
          return has_part(label + " " + h.name + " " + label);
        });
      }};
  std::vector<std::size_t> matches;
  for (const auto& test : tests) {
    for (std::size_t column = 0; column < headings.size(); ++column) {
      if (test(headings[column])) matches.push_back(column);
    }
    if (!matches.empty()) break;
  }
  return matches;
}

}  // namespace

std::size_t choose_column(std::span<const Heading> headings, const ColumnKey& key,
                          const std::filesystem::path& file, std::string_view noun) {
  if (key.number > headings.size()) {
    throw BadFile(file, fmt::format("has {} {}{}, but {} is {}", headings.size(), noun,
                                    headings.size() == 1 ? "" : "s", key.key, key.number));
  }
  if (key.number > 0) return key.number - 1;
  const std::vector<std::size_t> matches = best_matches(headings, single_spaced(key.text));
  if (matches.size() == 1) return matches[0];
  const std::string given = fmt::format("{} = {}", key.key, excerpt(key.text));
  if (!matches.empty()) {
    throw BadFile(file, fmt::format("{} may mean {} {}; give more of the name, or the number",
                                    given, noun, list_columns(headings, matches)));
  }
  if (std::ranges::all_of(headings, &std::string::empty, &Heading::name)) {
    throw BadFile(file, fmt::format("has no header with a name for each {}, so {} must be a number",
                                    noun, key.key));
  }
  std::vector<std::size_t> all(headings.size());
  std::iota(all.begin(), all.end(), 0);
  throw BadFile(
      file, fmt::format("{} matches no {}; choose {}", given, noun, list_columns(headings, all)));
}

std::string list_columns(std::span<const Heading> headings, std::span<const std::size_t> columns) {
  constexpr std::size_t most_listed = 12;
  std::vector<std::string> listed;
  for (const std::size_t column : columns.first(std::min(columns.size(), most_listed))) {
    const std::string& name = headings[column].name;
    listed.push_back(std::to_string(column + 1) + (name.empty() ? "" : " " + excerpt(name)));
  }
  if (columns.size() > most_listed) {
    listed.push_back(fmt::format("one of {} more", columns.size() - most_listed));
  }
  return listing(listed, "or");
}

std::string bare_name(std::string_view name) {
  return lowercase(trimmed(name.substr(0, name.find_first_of("([/,"))));
}

bool names_time(std::string_view name) {
  constexpr std::array<std::string_view, 13> words{
      "time",    "times", "timestamp", "datetime", "date",  "zeit", "datum",
      "uhrzeit", "temps", "tiempo",    "fecha",    "tempo", "tijd"};
  // A capital T is more often a temperature.
  if (name.substr(0, name.find_first_of(" ([/_")) == "t") return true;
  const std::string_view first(name.begin(), std::ranges::find_if_not(name, is_letter));
  return std::ranges::count(words, lowercase(first)) > 0;
}

bool mentions_time(std::string_view name) {
  constexpr std::array<std::string_view, 7> words{"time",  "elapsed", "seconds", "minutes",
                                                  "hours", "days",    "axis"};
  const std::string bare = bare_name(name);
  return names_time(name) || bare.starts_with("elapsed") ||
         std::ranges::any_of(words, [&](std::string_view word) { return has_whole(bare, word); });
}

}  // namespace fracheat::cli
