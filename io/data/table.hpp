#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fracheat::cli {

/// The most numbers that a data file may hold.
inline constexpr std::size_t max_values = std::size_t{1} << 27;

using Shape = std::vector<std::size_t>;

/// The product of the extents.
[[nodiscard]] std::size_t count_of(const Shape& shape) noexcept;

/// Turns a position in C order into the one in Fortran order, where the first index varies fastest.
[[nodiscard]] inline std::size_t in_fortran_order(std::size_t position, const Shape& shape) {
  std::size_t result = 0;
  for (std::size_t a = shape.size(); a-- > 0; position /= shape[a])
    result = result * shape[a] + position % shape[a];
  return result;
}

/// One or more finite numbers from a file, with what is needed to point at them in a message.
struct Table {
  std::filesystem::path file;
  /// Rows and columns; a .npy file may have any number of extents.
  Shape shape{};
  /// In C order.
  std::vector<double> values{};
  /// The line of each row; empty for a .npy file.
  std::vector<std::uint32_t> lines{};
  /// The first word of each column's heading, then those of any columns without numbers. Empty
  /// without a header.
  std::vector<std::string> names{};

  [[nodiscard]] std::size_t rows() const noexcept { return shape.empty() ? 1 : shape[0]; }
  [[nodiscard]] std::size_t columns() const noexcept { return values.size() / rows(); }
  [[nodiscard]] double operator()(std::size_t row, std::size_t column) const noexcept {
    return values[row * columns() + column];
  }
  /// Whether the values form one row or one column.
  [[nodiscard]] bool is_list() const noexcept;
  /// A table of these columns alone, without their names.
  [[nodiscard]] Table select(std::span<const std::size_t> chosen) const;
  /// Such as "3 rows of 2 values", or "shape (3, 2)".
  [[nodiscard]] std::string describe() const;

  /// Throws BadFile, naming the place of `row`.
  [[noreturn]] void refuse(std::size_t row, std::string_view cause) const;
  /// Throws BadFile unless the values increase. The message calls them by `noun`.
  void require_increasing(std::string_view noun) const;
};

/// What to make of rows such as "1,5": one number with a decimal comma, or two numbers.
enum class LoneComma { detect, separates };

/// The numbers in `bytes`, the content of `file`: a .npy array or rows of text. Throws BadFile.
[[nodiscard]] Table parse_table(std::string bytes, const std::filesystem::path& file);

/// As Python writes a tuple: "(3,)" or "(3, 2)".
[[nodiscard]] std::string to_tuple(const Shape& shape);

}  // namespace fracheat::cli
