#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <vector>

#include <fracheat/functions.hpp>

#include "io/data/sheets/headings.hpp"

// Lists of numbers, from a table or a .npy file of one column or one row.

namespace fracheat::cli {

/// Two or more finite, increasing positions or times. Throws BadFile.
[[nodiscard]] std::vector<double> read_nodes(const std::filesystem::path& file);

/// The same, but one is enough.
[[nodiscard]] std::vector<double> read_times(const std::filesystem::path& file);

/// Exactly `size` finite values, also from a Matrix Market file or from a column among several.
/// Throws BadFile.
[[nodiscard]] std::vector<double> read_vector(const std::filesystem::path& file, std::size_t size,
                                              const std::optional<ColumnKey>& column = {});

/// The same without reading the values yet, if the file is a .npy array of just these.
[[nodiscard]] std::optional<SpaceFunction> open_vector(const std::filesystem::path& file,
                                                       std::size_t size);

}  // namespace fracheat::cli
