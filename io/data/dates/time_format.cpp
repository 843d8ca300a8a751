#include "io/data/dates/time_format.hpp"

#include <ctime>

#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

constexpr std::string_view date_directives = "YymdejbBhFDs";
constexpr std::string_view clock_directives = "HIMSTRs";

// The place of the first % that one of `letters` follows.
std::size_t find_directive(std::string_view format, std::string_view letters) {
  for (std::size_t i = format.find('%'); i < format.size() - 1; i = format.find('%', i + 2)) {
    if (letters.find(format[i + 1]) != std::string_view::npos) return i;
  }
  return std::string_view::npos;
}

bool has_directive(std::string_view format, std::string_view letters) {
  return find_directive(format, letters) != std::string_view::npos;
}

// strptime knows no fractions of a second, so they are taken out of both the text and the format.
double remove_fraction(std::string& text, std::string& format) {
  const std::size_t seconds = find_directive(format, "STs");
  if (seconds == std::string::npos) return 0;
  const std::size_t end = seconds + 2;
  std::string marks = ".,";
  if (find_directive(format, "f") == end + 1) {
    marks = format[end];
    format.erase(end, 3);
  }
  std::tm ignored{};
  const char* after = strptime(text.c_str(), format.substr(0, end).c_str(), &ignored);
  if (after == nullptr || (end < format.size() && format[end] == *after)) return 0;
  std::string_view rest = after;
  const double fraction = take_fraction(rest, marks).value_or(0);
  text.erase(after - text.c_str(), rest.data() - after);
  return fraction;
}

std::optional<std::chrono::year_month_day> date_of(const std::tm& parts, bool by_day_of_year) {
  const std::chrono::year year(1900 + parts.tm_year);
  if (by_day_of_year) return std::chrono::sys_days(year / 1 / 1) + std::chrono::days(parts.tm_yday);
  const auto date = year / (parts.tm_mon + 1) / parts.tm_mday;
  return date.ok() ? std::optional(date) : std::nullopt;
}

}  // namespace

bool is_time_format(std::string_view format) {
  const std::string known = std::string(date_directives).append(clock_directives) + "aApzfnt%";
  for (std::size_t i = format.find('%'); i != format.npos; i = format.find('%', i + 2)) {
    if (i + 1 == format.size() || known.find(format[i + 1]) == std::string::npos) return false;
  }
  const std::size_t fraction = find_directive(format, "f");
  if (fraction != format.npos && (fraction < 3 || find_directive(format, "STs") != fraction - 3)) {
    return false;
  }
  // strptime would read 1 PM as 01:00 if only one of the two were there.
  if (has_directive(format, "p") != has_directive(format, "I")) return false;
  return format.find('\0') == format.npos &&
         (spells_date(format) || has_directive(format, clock_directives));
}

bool spells_date(std::string_view format) { return has_directive(format, date_directives); }

std::optional<Stamp> parse_stamp(std::string_view text, const std::string& format) {
  if (format.empty()) return parse_stamp(text);
  std::string plain = single_spaced(text);
  std::string plain_format = format;
  Stamp stamp{.has_clock = has_directive(format, clock_directives),
              .fraction = remove_fraction(plain, plain_format)};
  std::tm parts{};
  parts.tm_year = 100;  // a leap year, so that every day exists if the format has no year
  parts.tm_mday = 1;
  const char* end = strptime(plain.c_str(), plain_format.c_str(), &parts);
  if (end == nullptr || parts.tm_year > 9999 - 1900) return std::nullopt;
  stamp.seconds = 3600 * parts.tm_hour + 60 * parts.tm_min + parts.tm_sec;
  if (has_directive(format, "zs")) stamp.offset = static_cast<int>(parts.tm_gmtoff);

  if (const std::string_view rest = end; !rest.empty()) {
    // Some clock times, such as 12.30, are recognised only after a date. So one is put in front.
    const auto clock = parse_stamp("2000-01-01 " + std::string(rest));
    if (stamp.has_clock || is_digit(rest[0]) || !clock) return std::nullopt;
    stamp = *clock;
  }
  stamp.has_date = spells_date(format);
  if (stamp.has_date) stamp.dates.fill(date_of(parts, has_directive(format, "j")));
  return stamp;
}

}  // namespace fracheat::cli
