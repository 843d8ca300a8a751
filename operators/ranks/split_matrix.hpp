#pragma once

#include <cstddef>
#include <span>

#include "operators/ranks/halo.hpp"

namespace fracheat::detail {

// A sparse matrix of which each rank holds the rows of its own points. All ranks call these
// functions, which add ghosts to a numbering as they meet them.

/// A rank's rows of a matrix, followed by those of some ghosts. The other ghosts have empty rows.
struct Overlap {
  const Sparse& own;
  Sparse of_ghosts{};

  [[nodiscard]] std::span<const Sparse::Entry> row(std::size_t i) const noexcept {
    if (i < own.rows()) return own.row(i);
    return i - own.rows() < of_ghosts.rows() ? of_ghosts.row(i - own.rows())
                                             : std::span<const Sparse::Entry>();
  }
};

/// Fetches the rows of the halo's ghosts. The result refers to the matrix.
Overlap with_ghost_rows(const Sparse& matrix, const Halo& rows, Numbering& columns);

/// This rank's rows of the transpose. The two numberings may be one.
Sparse transposed(const Sparse& matrix, Numbering& rows, const Numbering& columns);

}  // namespace fracheat::detail
