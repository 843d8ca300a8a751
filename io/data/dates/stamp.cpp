#include "io/data/dates/stamp.hpp"

#include <algorithm>
#include <charconv>
#include <string>
#include <utility>

#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

constexpr std::size_t max_stamp_length = 64;

// Takes at most nine digits, so it cannot overflow.
int to_int(std::string_view digits) {
  int value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

std::string_view take_any(std::string_view& text, std::string_view characters) {
  const std::string_view taken = text.substr(0, text.find_first_not_of(characters));
  text.remove_prefix(taken.size());
  return taken;
}

// Takes one of `names`, or three or more of its first letters, and gives its number from 1; or 0.
template <std::size_t count>
int take_name(std::string_view& text, const std::array<std::string_view, count>& names) {
  const std::string_view word(text.begin(), std::ranges::find_if_not(text, is_letter));
  const auto name = std::ranges::find_if(names, [&](auto full) { return full.starts_with(word); });
  if (word.size() < 3 || name == names.end()) return 0;
  text.remove_prefix(word.size());
  return static_cast<int>(name - names.begin()) + 1;
}

void skip_weekday(std::string_view& text) {
  constexpr std::array<std::string_view, 7> weekdays{"monday", "tuesday",  "wednesday", "thursday",
                                                     "friday", "saturday", "sunday"};
  if (take_name(text, weekdays) != 0) take_any(text, " ,.");
}

// A number of a date, or the name of a month, which has no digits.
struct DatePart {
  int value = 0;
  std::size_t digits = 0;
};

std::optional<DatePart> take_date_part(std::string_view& text) {
  constexpr std::array<std::string_view, 12> months{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  if (const int month = take_name(text, months)) return DatePart{month, 0};
  const std::string_view digits = take_digits(text);
  if (digits.empty() || digits.size() == 3 || digits.size() > 4) return std::nullopt;
  return DatePart{to_int(digits), digits.size()};
}

std::optional<std::chrono::year_month_day> to_date(DatePart year, DatePart month, DatePart day) {
  if (year.digits < 2 || month.digits > 2 || day.digits == 0 || day.digits > 2) return {};
  // The century is that of strptime's %y.
  const int century = year.digits == 4 ? 0 : year.value < 69 ? 2000 : 1900;
  const auto date = std::chrono::year(century + year.value) / month.value / day.value;
  return date.ok() ? std::optional(date) : std::nullopt;
}

bool take_date(std::string_view& text, Stamp& stamp) {
  std::string_view rest = text;
  std::array<DatePart, 3> parts;
  std::array<std::string_view, 3> marks;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) marks[i] = take_any(rest, " -/.,");
    const auto part = take_date_part(rest);
    if (!part) return false;
    parts[i] = *part;
  }
  const auto [first, second, third] = parts;
  const bool is_named = first.digits == 0 || second.digits == 0;
  const bool is_marked = marks[1] == marks[2] && marks[1].find_first_of("-/.") == 0;
  if ((!is_named && !is_marked) || (first.digits != 4 && third.digits < 2)) return false;

  if (first.digits == 4) {
    stamp.dates.fill(to_date(first, second, third));
  } else if (is_named) {
    stamp.dates.fill(first.digits == 0 ? to_date(third, first, second)
                                       : to_date(third, second, first));
  } else {
    stamp.dates = {to_date(third, second, first), to_date(third, first, second),
                   to_date(first, second, third)};
    stamp.is_dotted = marks[1][0] == '.';
  }
  stamp.has_date = true;
  text = rest;
  take_any(text, " .,:_t-");
  // A spreadsheet's column of dates may show midnight, with the clock time in the next one.
  if (text.size() > 9 && is_digit(text[9])) take(text, "00:00:00 ");
  return true;
}

// Takes the mark and the minutes or seconds after it.
std::optional<int> take_sixtieths(std::string_view& text, std::string_view mark) {
  std::string_view rest = text;
  if (!take(rest, mark)) return std::nullopt;
  const std::string_view digits = take_digits(rest);
  if (digits.empty() || digits.size() > 2 || to_int(digits) > 60) return std::nullopt;
  text = rest;
  return to_int(digits);
}

// 0 for AM, 12 for PM.
std::optional<int> take_half_day(std::string_view& text) {
  for (const std::string_view word : {"am", "a.m.", "a. m.", "pm", "p.m.", "p. m."}) {
    if (take(text, word)) return word[0] == 'a' ? 0 : 12;
  }
  return std::nullopt;
}

bool take_clock(std::string_view& text, Stamp& stamp) {
  const std::string_view leading = take_digits(text);
  if (leading.empty() || leading.size() > 6) return false;
  // Alone, 12.30 is a number and 12.30.15 a date.
  const std::string_view mark = stamp.has_date && text.starts_with('.') ? "." : ":";
  int hours = to_int(leading);
  const auto minutes = take_sixtieths(text, mark);
  if (!minutes || *minutes == 60) return false;
  const auto seconds = take_sixtieths(text, mark);
  // Some loggers put milliseconds after a third colon.
  const bool has_milliseconds = seconds && text.size() == 4;
  const auto fraction = take_fraction(text, has_milliseconds ? ".,:" : ".,");
  take_any(text, " ");
  const auto half_day = take_half_day(text);
  if (half_day && hours > 12 && (*half_day == 0 || hours > 23)) return false;
  if (half_day) hours = hours % 12 + *half_day;

  stamp.has_clock = true;
  stamp.fraction = fraction.value_or(0);
  stamp.seconds = std::int64_t{60} * hours + *minutes;
  // Only seconds have a fraction, so 1:30.5 starts with minutes.
  if (fraction && !seconds) return !stamp.has_date && !half_day;
  stamp.seconds = 60 * stamp.seconds + seconds.value_or(0);
  stamp.is_pair = !seconds && !half_day && !stamp.has_date;
  return !stamp.has_date || stamp.seconds <= seconds_per_day;
}

bool take_offset(std::string_view& text, Stamp& stamp) {
  constexpr std::array<std::pair<std::string_view, int>, 14> zones{{{"z", 0},
                                                                    {"utc", 0},
                                                                    {"gmt", 0},
                                                                    {"bst", 1},
                                                                    {"cet", 1},
                                                                    {"cest", 2},
                                                                    {"est", -5},
                                                                    {"edt", -4},
                                                                    {"cst", -6},
                                                                    {"cdt", -5},
                                                                    {"mst", -7},
                                                                    {"mdt", -6},
                                                                    {"pst", -8},
                                                                    {"pdt", -7}}};
  take_any(text, " ");
  for (const auto& [name, hours] : zones) {
    if (!stamp.offset && take(text, name)) stamp.offset = 3600 * hours;
  }
  const int sign = take(text, "+") ? 1 : take(text, "-") ? -1 : 0;
  if (sign == 0) return true;
  const std::string_view digits = take_digits(text);
  if (digits.empty() || digits.size() == 3 || digits.size() > 4) return false;
  const int hours = to_int(digits.substr(0, 2));
  const int minutes =
      digits.size() == 4 ? to_int(digits.substr(2)) : take_sixtieths(text, ":").value_or(0);
  stamp.offset = sign * (3600 * hours + 60 * minutes);
  return hours <= 14 && minutes < 60;
}

// Turns 20240501T120000 into 2024-05-01 12:00:00.
void separate_compact(std::string& text) {
  const auto digits_from = [&](std::size_t start) {
    std::string_view rest = std::string_view(text).substr(start);
    return take_digits(rest).size();
  };
  const std::size_t digits = digits_from(0);
  if (digits != 8 && digits != 12 && digits != 14) return;
  if (!text.starts_with("19") && !text.starts_with("20")) return;
  if (digits > 8) text.insert(8, " ");
  const std::size_t clock_digits = text.size() > 9 && text[8] != '.' ? digits_from(9) : 0;
  if (clock_digits == 6) text.insert(13, ":");
  if (clock_digits == 6 || clock_digits == 4) text.insert(11, ":");
  text.insert(6, "-").insert(4, "-");
}

// As in pandas' "2 days 03:00:00".
std::int64_t take_days(std::string_view& text) {
  std::string_view rest = text;
  const std::string_view digits = take_digits(rest);
  if (digits.empty() || digits.size() > 6 || !take(rest, " days ")) return 0;
  text = rest;
  return to_int(digits);
}

std::optional<Stamp> parse_date_first(std::string_view text) {
  Stamp stamp;
  const std::int64_t days = take_days(text);
  skip_weekday(text);
  if (take_date(text, stamp) && text.empty()) return stamp;
  if (!take_clock(text, stamp) || !take_offset(text, stamp) || !text.empty()) return std::nullopt;
  stamp.seconds += days * seconds_per_day;
  return stamp;
}

}  // namespace

std::optional<Stamp> parse_stamp(std::string_view text) {
  if (text.size() > max_stamp_length || std::ranges::none_of(text, is_digit)) return std::nullopt;
  std::string plain = lowercase(single_spaced(text));
  separate_compact(plain);
  if (const auto stamp = parse_date_first(plain)) return stamp;
  const std::size_t last = plain.rfind(' ');
  if (last == plain.npos || plain.find(':') > 2) return std::nullopt;
  const auto swapped = parse_date_first(plain.substr(last + 1) + ' ' + plain.substr(0, last));
  return swapped && swapped->has_date ? swapped : std::nullopt;
}

std::optional<int> parse_half_day(std::string_view text) {
  const std::string plain = lowercase(single_spaced(text));
  std::string_view rest = plain;
  const auto half_day = take_half_day(rest);
  return rest.empty() ? half_day : std::nullopt;
}

std::optional<int> parse_offset(std::string_view text) {
  const std::string plain = lowercase(single_spaced(text));
  std::string_view rest = plain;
  Stamp stamp;
  return take_offset(rest, stamp) && rest.empty() ? stamp.offset : std::nullopt;
}

}  // namespace fracheat::cli
