#include "io/data/number.hpp"

#include <array>
#include <charconv>
#include <cstdlib>
#include <string>

#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

constexpr std::size_t max_length = 1000;

// "-", "+", or "" for no sign.
std::string_view take_sign(std::string_view& text) {
  if (take(text, "-") || take(text, "\u2212")) return "-";
  return take(text, "+") ? "+" : "";
}

bool can_lead_groups(std::string_view digits) {
  return !digits.empty() && digits.size() <= 3 && digits[0] != '0';
}

// Moves groups of thousands from `text` to `digits` and returns their separator. A lone group after
// a point or comma stays: it reads as decimals.
std::string_view take_groups(std::string_view& text, std::string& digits) {
  constexpr std::array<std::string_view, 8> separators{".",      ",",      " ",      "'",
                                                       "\u00A0", "\u2009", "\u202F", "\u2019"};
  for (const std::string_view separator : separators) {
    std::string_view rest = text;
    std::string groups;
    while (take(rest, separator)) {
      const std::string_view group = take_digits(rest);
      if (group.size() != 3) return {};
      groups += group;
    }
    if (groups.empty()) continue;
    const bool is_mark = separator == "." || separator == ",";
    if (is_mark && groups.size() == 3 && !rest.starts_with('.') && !rest.starts_with(',')) break;
    digits += groups;
    text = rest;
    return separator;
  }
  return {};
}

// Moves an exponent from `text` to `plain`. False if it is malformed.
bool take_exponent(std::string_view& text, bool after_point, std::string& plain) {
  const bool has_letter = std::string_view("eEdDqQ").find(text[0]) != std::string_view::npos;
  if (has_letter) text.remove_prefix(1);
  const std::string_view sign = take_sign(text);
  const std::string_view digits = take_digits(text);
  plain.append("e").append(sign).append(digits);
  // Fortran drops the letter to make room for a third digit: 1.0-100.
  return has_letter ? !digits.empty() : after_point && !sign.empty() && digits.size() == 3;
}

double value_of(const std::string& plain) {
  double value = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  // Out of range, strtod tells an overflow from an underflow.
  return error == std::errc() ? value : std::strtod(plain.c_str(), nullptr);
}

}  // namespace

std::optional<Number> parse_number(std::string_view text) {
  if (text.size() > max_length) return std::nullopt;
  std::string plain = take_sign(text) == "-" ? "-" : "";
  Number number;

  const std::string_view whole = take_digits(text);
  plain += whole;
  const std::string_view separator = can_lead_groups(whole) ? take_groups(text, plain) : "";
  std::string_view decimals;
  if (text.starts_with('.') || text.starts_with(',')) {
    number.decimal_mark = text[0];
    text.remove_prefix(1);
    decimals = take_digits(text);
    plain.append(".").append(decimals);
    number.might_group =
        separator.empty() && can_lead_groups(whole) && decimals.size() == 3 && text.empty();
  }
  if (whole.empty() && decimals.empty()) {
    const std::string word = lowercase(text);
    if (number.decimal_mark != 0 || (word != "nan" && word != "inf" && word != "infinity")) {
      return std::nullopt;
    }
    return Number{.value = value_of(plain + word)};
  }
  if (!text.empty() && (!take_exponent(text, number.decimal_mark == '.', plain) || !text.empty())) {
    return std::nullopt;
  }
  number.value = value_of(plain);
  return number;
}

}  // namespace fracheat::cli
