#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace fracheat::cli {

[[nodiscard]] constexpr bool is_digit(char c) noexcept { return c >= '0' && c <= '9'; }
[[nodiscard]] constexpr bool is_letter(char c) noexcept {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
[[nodiscard]] constexpr bool is_blank(char c) noexcept { return c == ' ' || c == '\t'; }

/// Without the spaces, tabs and no-break spaces at its ends.
[[nodiscard]] std::string_view trimmed(std::string_view text) noexcept;

/// Removes the first run of characters between blanks from `text` and returns it.
std::string_view take_word(std::string_view& text) noexcept;

/// Removes `start` from `text`, if that starts with it.
bool take(std::string_view& text, std::string_view start) noexcept;

/// Removes the digits at the start of `text` and returns them.
std::string_view take_digits(std::string_view& text) noexcept;

/// If `text` starts with one of `marks` and digits, removes them and returns them as a fraction.
std::optional<double> take_fraction(std::string_view& text, std::string_view marks);

/// Trimmed, and with one space for each run of spaces of any kind.
[[nodiscard]] std::string single_spaced(std::string_view text);

/// With its ASCII letters in lower case.
[[nodiscard]] std::string lowercase(std::string_view text);

/// The bytes in the first character of `text`; 0 if it does not start with valid UTF-8.
[[nodiscard]] std::size_t character_length(std::string_view text) noexcept;

/// The bytes in the longest start of `text` that is valid UTF-8.
[[nodiscard]] std::size_t valid_utf8_length(std::string_view text) noexcept;

/// Stands for a character that cannot be decoded.
inline constexpr std::string_view replacement_character = "\uFFFD";

/// A cursor over the lines of decoded text.
class Lines {
 public:
  /// `before` counts the lines of a file that precede the text.
  explicit Lines(std::string_view text, std::size_t before = 0) noexcept
      : rest_(text), number_(before) {}

  /// The next line that is not blank, trimmed.
  std::optional<std::string_view> next() noexcept;
  /// The number of the line that next() returned last, from 1.
  [[nodiscard]] std::size_t number() const noexcept { return number_; }

 private:
  std::string_view rest_;
  std::size_t number_;
};

}  // namespace fracheat::cli
