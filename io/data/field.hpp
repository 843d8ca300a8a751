#pragma once

#include <filesystem>
#include <vector>

#include <fracheat/grid.hpp>

namespace fracheat::cli {

/// Where the values of a field may stand.
enum class Sampling { nodes, nodes_or_cells };

/// A finite value for each node of `grid`, or for each cell, in the grid's order, from a table or a
/// .npy file. Throws BadFile.
[[nodiscard]] std::vector<double> read_field(const std::filesystem::path& file, const Grid& grid,
                                             Sampling sampling = Sampling::nodes);

}  // namespace fracheat::cli
