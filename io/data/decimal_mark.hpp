#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string_view>

#include "io/data/number.hpp"

namespace fracheat::cli {

/// Reads the numbers of a table, and makes sure that they have one decimal mark, which is not a
/// separator of thousands.
class DecimalMark {
 public:
  explicit DecimalMark(const std::filesystem::path& file) : file_(&file) {}

  /// The finite number in a cell of the column with this index. Throws BadFile.
  double read(std::string_view cell, std::size_t column, std::size_t line);
  /// Learns from a number that is not read.
  void take_hint(const Number& number);
  /// Throws BadFile if the mark of the numbers that were read might separate thousands.
  void require_certain(char separator) const;

 private:
  struct Sighting {
    char mark;
    std::string_view cell;
    std::size_t line;
  };
  const std::filesystem::path* file_;
  std::optional<Sighting> first_;
  bool point_is_decimal_ = false;
  bool comma_is_decimal_ = false;
};

}  // namespace fracheat::cli
