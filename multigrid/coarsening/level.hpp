#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "multigrid/coarsening/row_stencil.hpp"
#include "operators/ranks/numbering.hpp"
#include "operators/space/spatial_operator.hpp"

namespace fracheat::detail {

/// One rank's part of one grid. Columns number its own points on their level, and then its ghosts.
struct Level {
  /// The operator is in one of two formats: sparse, or as the rows of a grid.
  SpatialOperator spatial{};
  std::optional<RowStencil> rows{};
  /// From the next coarser level, and to it. Between two levels in rows, they act on whole rows.
  Sparse interpolation{};
  Sparse restriction{};
  /// The order of relaxation of each point and ghost of a sparse level. No two coupled points have
  /// the same colour.
  Buffer<int> colours{};
  std::size_t colour_count = 1;

  /// The points of all ranks.
  std::size_t size = couplings().columns();
  Numbering points{};
  /// Of A on a sparse level, over all ranks.
  double least_diagonal = 0;

  [[nodiscard]] const Sparse& couplings() const {
    return rows ? rows->neighbours : spatial.couplings;
  }
  [[nodiscard]] Sparse& couplings() { return rows ? rows->neighbours : spatial.couplings; }
};

/// The eigenvectors of the coarsest operator, in which each time line can be solved on its own.
/// Each belongs to the rank of the point that has its number.
struct Eigenbasis {
  std::vector<double> eigenvalues;
  Sparse analysis;
  Sparse synthesis;
};

}  // namespace fracheat::detail
