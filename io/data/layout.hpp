#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/data/strings.hpp"
#include "io/data/table.hpp"

namespace fracheat::cli {

/// A cursor over the lines of a table that hold more than separators and comments.
class TableLines {
 public:
  TableLines(std::string_view text, const std::filesystem::path& file)
      : lines_(text), file_(&file) {}

  /// The next such line, without its comment. Throws BadFile if it is too long.
  std::optional<std::string_view> next();
  [[nodiscard]] std::size_t number() const noexcept { return lines_.number(); }
  /// The last comment line that was passed.
  [[nodiscard]] std::string_view comment() const noexcept { return comment_; }
  /// Throws BadFile, naming the current line.
  [[noreturn]] void refuse(std::string_view cause) const;

 private:
  Lines lines_;
  const std::filesystem::path* file_;
  std::string_view comment_;
};

/// How a table is laid out in its text.
struct Layout {
  /// Stands before the first row of numbers.
  TableLines body;
  char separator = 0;
  /// The empty cells before each row.
  std::size_t indent = 0;
  /// The columns of numbers. Columns of remarks may follow, if they have headings.
  std::size_t columns = 0;
  /// Whether the first of the columns has no heading and counts the rows, as from pandas and R.
  bool numbered = false;
  /// The first word of the heading of each other column; empty without a header.
  std::vector<std::string> names{};
};

/// Throws BadFile if the text has no rows of numbers, or if they can be read in two ways.
[[nodiscard]] Layout find_layout(std::string_view text, const std::filesystem::path& file,
                                 LoneComma lone_comma);

}  // namespace fracheat::cli
