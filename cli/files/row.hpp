#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace fracheat::cli {

/// The separator that stands for any run of spaces and tabs.
inline constexpr char blanks = ' ';

/// The cells of a line, without their padding and quotes.
struct Row {
  /// From the first cell that is not empty to the last.
  std::vector<std::string_view> cells;
  /// The empty cells before them.
  std::size_t indent = 0;

  Row(std::string_view line, char separator);

  /// How many of the cells are numbers, or stand for a missing one as "NA" does.
  [[nodiscard]] std::size_t count_numbers() const;
};

/// The line up to its comment; empty if that leaves only separators.
[[nodiscard]] std::string_view without_comment(std::string_view line);

/// The separator that splits `line` into numbers, if there is one.
[[nodiscard]] std::optional<char> find_separator(std::string_view line);

}  // namespace fracheat::cli
