#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <fracheat/grid.hpp>

#include "io/data/fields/field.hpp"
#include "io/data/series/measurements.hpp"
#include "io/data/series/series.hpp"
#include "io/problem/reader.hpp"

// The data that an entry { file = ..., column = ..., ... } names, or that it holds as arrays. Each
// function throws BadFile, leaves its notes in the reader, and uses the reader's cache.

namespace fracheat::cli {

/// Data in time that cover `span`.
[[nodiscard]] Series read_series(Reader& reader, const Entry& entry, Interval span);

/// The rows as they stand: their times may repeat, in any order. The table may also have
/// error_column, and `other_members`, which are left to the caller.
[[nodiscard]] Measurements read_measurements(Reader& reader, const Entry& entry,
                                             const std::vector<std::string>& other_members = {});

/// A value for each node or each cell, in the grid's order. Across ranks, this and the next
/// leave a .npy array on disk, from where each rank reads what it needs.
[[nodiscard]] SpaceFunction read_field(Reader& reader, const Entry& entry, const Grid& grid,
                                       Sampling sampling);

/// A value for each of the `size` unknowns of the matrices.
[[nodiscard]] SpaceFunction read_vector(Reader& reader, const Entry& entry, std::size_t size);

}  // namespace fracheat::cli
