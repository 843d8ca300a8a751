#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include <fracheat/grid.hpp>

#include "io/data/table.hpp"

namespace fracheat::cli {

/// The nodes of a grid, or the centres of its cells.
struct Sites {
  const Grid& grid;
  bool cells;

  [[nodiscard]] std::string_view noun() const { return cells ? "cell centre" : "node"; }
  [[nodiscard]] Shape shape() const;
  [[nodiscard]] std::size_t count() const { return count_of(shape()); }
};

/// Whether the header has one column for each axis, so that the rows can only be points.
[[nodiscard]] bool names_coordinates(const Table& table, const Grid& grid);

/// The field from a table with a row of coordinates and a value for each site, in any order. Throws
/// BadFile.
[[nodiscard]] std::vector<double> gather(const Table& table, const Sites& sites);

}  // namespace fracheat::cli
