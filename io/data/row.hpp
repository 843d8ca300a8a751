#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace fracheat::cli {

/// The separator that stands for any run of spaces and tabs.
inline constexpr char blanks = ' ';

inline constexpr std::size_t max_line_bytes = std::size_t{1} << 24;

/// The cells of a line, without their padding and quotes.
struct Row {
  /// From the first cell that is not empty to the last.
  std::vector<std::string_view> cells;
  /// The empty cells before them.
  std::size_t indent = 0;

  Row(std::string_view line, char separator);

  /// How many of the cells are numbers, or stand for a missing one as "NA" does.
  [[nodiscard]] std::size_t count_numbers() const;
  /// How many cells are left without the remarks at the end: cells that do not start like a number.
  [[nodiscard]] std::size_t width() const;
};

/// Without its padding and its quotes.
[[nodiscard]] std::string_view unquoted(std::string_view cell);

/// Whether `cell` stands for a missing number, as "NA" and "#DIV/0!" do.
[[nodiscard]] bool is_missing_value(std::string_view cell);

/// The line up to its comment; empty if that leaves only separators.
[[nodiscard]] std::string_view without_comment(std::string_view line);

/// Whether `cell` is a number or may be a mistyped one.
[[nodiscard]] bool starts_like_number(std::string_view cell);

/// The separator that splits `line` into numbers, if there is one. Remarks may follow them in
/// columns that have a heading in `header`.
[[nodiscard]] std::optional<char> find_separator(std::string_view line, std::string_view header);

}  // namespace fracheat::cli
