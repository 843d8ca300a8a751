#include "io/data/strings.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace fracheat::cli {

std::string_view trimmed(std::string_view text) noexcept {
  constexpr std::string_view no_break_space = "\u00A0";
  while (!text.empty()) {
    if (is_blank(text.front())) {
      text.remove_prefix(1);
    } else if (is_blank(text.back())) {
      text.remove_suffix(1);
    } else if (text.starts_with(no_break_space)) {
      text.remove_prefix(no_break_space.size());
    } else if (text.ends_with(no_break_space)) {
      text.remove_suffix(no_break_space.size());
    } else {
      break;
    }
  }
  return text;
}

std::string_view take_word(std::string_view& text) noexcept {
  const auto first = std::find_if_not(text.begin(), text.end(), is_blank);
  const auto last = std::find_if(first, text.end(), is_blank);
  text = {last, text.end()};
  return {first, last};
}

bool take(std::string_view& text, std::string_view start) noexcept {
  if (!text.starts_with(start)) return false;
  text.remove_prefix(start.size());
  return true;
}

std::string_view take_digits(std::string_view& text) noexcept {
  const std::string_view digits(text.begin(), std::ranges::find_if_not(text, is_digit));
  text.remove_prefix(digits.size());
  return digits;
}

std::optional<double> take_fraction(std::string_view& text, std::string_view marks) {
  if (text.size() < 2 || marks.find(text[0]) == marks.npos || !is_digit(text[1])) return {};
  text.remove_prefix(1);
  const std::string plain = "0." + std::string(take_digits(text));
  double fraction = 0;
  std::from_chars(plain.data(), plain.data() + plain.size(), fraction);
  return fraction;
}

std::string single_spaced(std::string_view text) {
  std::string spaced;
  while (!text.empty()) {
    const char first = text[0];
    const bool is_wide = first == '\xC2' ? take(text, "\u00A0") : take(text, "\u202F");
    if (!is_wide) text.remove_prefix(1);
    if (!is_wide && !is_blank(first) && first != '\n') {
      spaced += first;
    } else if (!spaced.empty() && spaced.back() != ' ') {
      spaced += ' ';
    }
  }
  if (spaced.ends_with(' ')) spaced.pop_back();
  return spaced;
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::size_t character_length(std::string_view text) noexcept {
  if (text.empty()) return 0;
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC0 || lead >= 0xF8 || text.size() < length) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if ((byte & 0xC0) != 0x80) return 0;
    code = code << 6 | (byte & 0x3F);
  }
  constexpr std::array<char32_t, 3> smallest{0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return code >= smallest[length - 2] && code <= 0x10FFFF && !surrogate ? length : 0;
}

std::size_t valid_utf8_length(std::string_view text) noexcept {
  std::size_t valid = 0;
  while (const std::size_t length = character_length(text.substr(valid))) valid += length;
  return valid;
}

std::optional<std::string_view> Lines::next() noexcept {
  while (!rest_.empty()) {
    const std::size_t end = std::min(rest_.find('\n'), rest_.size());
    const std::string_view line = trimmed(rest_.substr(0, end));
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
    ++number_;
    if (!line.empty()) return line;
  }
  return std::nullopt;
}

}  // namespace fracheat::cli
