#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include <fracheat/functions.hpp>
#include <fracheat/grid.hpp>

#include "io/data/errors.hpp"
#include "io/data/sheets/headings.hpp"

namespace fracheat::cli {

/// Where the values of a field may stand.
enum class Sampling { nodes, nodes_or_cells, cells };

enum class ListOrder { x_fastest, z_fastest };

/// What a problem file says beside the name of a file with a field.
struct FieldKeys {
  std::optional<ColumnKey> column{};
  std::optional<ListOrder> order{};
};

/// A finite value for each node of `grid`, or for each cell, in the grid's order. Throws BadFile.
[[nodiscard]] std::vector<double> read_field(const std::filesystem::path& file, const Grid& grid,
                                             Sampling sampling, const FieldKeys& keys,
                                             Notes& notes);

/// The same without reading the values yet, if the file is a .npy array of just this field.
[[nodiscard]] std::optional<SpaceFunction> open_field(const std::filesystem::path& file,
                                                      const Grid& grid, Sampling sampling,
                                                      const FieldKeys& keys, Notes& notes);

}  // namespace fracheat::cli
