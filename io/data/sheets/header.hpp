#pragma once

#include <string>
#include <vector>

#include "io/data/sheets/cells.hpp"
#include "io/data/sheets/headings.hpp"
#include "io/data/sheets/pattern.hpp"

namespace fracheat::cli {

/// What the lines above the rows of a sheet say.
struct SheetHeader {
  /// One for each cell of the line that names the columns; none without such a line.
  std::vector<Heading> headings;
  /// Stands before the first row.
  SheetLines body;
};

/// The header among `lines`, which lead up to the pattern's example.
[[nodiscard]] SheetHeader find_header(SheetLines lines, const RowPattern& pattern);

/// The cells of a line as names for the pattern's columns; none if they cannot be lined up.
[[nodiscard]] std::vector<std::string> names_in(const SheetLine& line, const RowPattern& pattern);

}  // namespace fracheat::cli
