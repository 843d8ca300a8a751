#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "operators/sparse.hpp"
#include "operators/stencil.hpp"
#include "operators/transfer.hpp"

namespace fracheat::detail {

struct Level {
  Network network;
  /// The order of relaxation, from 0. No two linked points have the same colour.
  std::vector<int> colours;
  /// From the next coarser level.
  Sparse interpolation;
};

/// The eigenvectors of the coarsest operator, in which each time line can be solved on its own.
struct Modes {
  /// The eigenvalues, in increasing order.
  std::vector<double> rates;
  Sparse analysis;
  Sparse synthesis;
};

/// The grids of a multigrid method, finest first. Time is never coarsened.
struct Hierarchy {
  std::vector<Level> levels;
  Modes coarsest;
  bool is_geometric = true;

  /// Coarsens geometrically for as long as that serves, and from there on algebraically.
  Hierarchy(const Stencil& finest, std::size_t coarsest_size);

  /// The points of each level.
  [[nodiscard]] std::vector<std::size_t> sizes() const;
  /// About the smallest eigenvalue of A.
  [[nodiscard]] double slowest_rate() const { return coarsest.rates.front(); }
};

/// The paper's coarsening, along the axes with the smallest cells. It serves, and is returned, only
/// where the cells along each axis are alike and the coefficients change gently from one to the
/// next.
std::optional<Coarsening> coarsen_geometrically(const Stencil& stencil);

}  // namespace fracheat::detail
