#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "io/data/sheets/cells.hpp"

namespace fracheat::cli {

/// What most rows of a sheet look like. The text above them may hold numbers and dates too, so no
/// single line can tell.
struct RowPattern {
  Dialect dialect;
  /// Number, stamp or, for anything else, empty; up to the last number or stamp.
  std::vector<Content> contents;
  /// The first row with these contents.
  SheetLine example;

  /// The first column with a number or a stamp.
  [[nodiscard]] std::size_t lead() const;
};

/// Nothing if no line has a number or a stamp.
[[nodiscard]] std::optional<RowPattern> find_pattern(const SheetLines& lines,
                                                     const std::string& time_format);

}  // namespace fracheat::cli
