#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "multigrid/level.hpp"
#include "operators/stencil.hpp"
#include "operators/transfer.hpp"

namespace fracheat::detail {

/// The eigenvectors of the coarsest operator, in which each time line can be solved on its own.
/// Each belongs to the rank of the point that has its number.
struct Modes {
  /// The eigenvalues, in increasing order.
  std::vector<double> rates;
  Sparse analysis;
  Sparse synthesis;
  /// Gives each point the mean over all.
  Sparse mean;
};

/// The grids of a multigrid method, finest first. Time is never coarsened.
///
/// They are the same on any number of ranks. A rank builds only its own rows of the geometric
/// levels, but all ranks build the whole of the others, and then keep their rows.
struct Hierarchy {
  Ranks ranks;
  std::vector<Level> levels;
  Modes coarsest;
  bool is_geometric = true;
  /// About the smallest eigenvalue of A, and its largest diagonal entry.
  double slowest_rate = 0;
  double fastest_rate = 0;

  /// Coarsens geometrically for as long as that serves, and from there on algebraically.
  Hierarchy(const Stencil& finest, std::size_t coarsest_size);

  /// The points of each level.
  [[nodiscard]] std::vector<std::size_t> sizes() const;
};

/// The paper's coarsening, along the axes with the smallest cells. It serves, and is returned, only
/// where the cells along each axis are alike and the coefficients change gently from one to the
/// next.
std::optional<Coarsening> coarsen_geometrically(const Stencil& stencil);

}  // namespace fracheat::detail
