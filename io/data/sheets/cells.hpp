#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fracheat::cli {

/// What a cell holds. `missing` is a word such as NA or NaN that stands for a number.
enum class Content : char { empty, missing, number, stamp, words };

[[nodiscard]] constexpr bool is_datum(Content content) noexcept {
  return content == Content::number || content == Content::stamp;
}

/// A line of a sheet, with the tabs at its ends, which may separate empty cells.
struct SheetLine {
  std::string_view text;
  std::size_t number = 0;

  [[nodiscard]] bool is_comment() const;
};

/// A cursor over the lines that hold more than separators.
class SheetLines {
 public:
  SheetLines(std::string_view text, const std::filesystem::path& file)
      : rest_(text), file_(&file) {}

  /// Line breaks in a quoted cell stay within the line. Throws BadFile if it is too long.
  std::optional<SheetLine> next();
  /// The next line that is not a comment.
  std::optional<SheetLine> next_row();
  /// Leaves out the lines that `later` has yet to give.
  void stop_at(const SheetLines& later) { rest_.remove_suffix(later.rest_.size()); }

 private:
  std::string_view rest_;
  std::size_t number_ = 0;
  const std::filesystem::path* file_;
};

/// The cells of a line, without their padding and quotes.
struct Cells : std::vector<std::string_view> {
  /// Empty beyond the last cell.
  [[nodiscard]] std::string_view in(std::size_t column) const {
    return column < size() ? (*this)[column] : std::string_view();
  }
  [[nodiscard]] std::size_t count_filled() const;
};

/// How a sheet is written.
struct Dialect {
  char separator = ',';
  /// Whether a run of separators counts as one, as where tabs line the columns up.
  bool merges_runs = false;
  /// The time_format, or empty.
  std::string time_format{};

  [[nodiscard]] Cells split(std::string_view line) const;
  [[nodiscard]] Content content(std::string_view cell) const;
};

/// Whether the cell reads as a word or a remark, and not as a mistyped number.
[[nodiscard]] bool is_prose(std::string_view cell);

/// Whether a cell of words has digits enough to be a stamp in an unknown spelling.
[[nodiscard]] bool resembles_stamp(std::string_view cell);

}  // namespace fracheat::cli
