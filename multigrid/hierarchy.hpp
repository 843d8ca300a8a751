#pragma once

#include <cstddef>
#include <vector>

#include "multigrid/level.hpp"
#include "operators/stencil.hpp"

namespace fracheat::detail {

/// The grids of a multigrid method, finest first. Time is never coarsened.
///
/// They are the same on any number of ranks. A rank builds only its own rows of the geometric
/// levels, but all ranks build the whole of the others, and then keep their rows.
struct Hierarchy {
  /// The most points whose dense eigenvectors are cheaper than more levels.
  static constexpr std::size_t largest_coarsest = 32;

  Ranks ranks;
  std::vector<Level> levels;
  Modes coarsest;
  bool is_geometric = true;
  /// About the smallest eigenvalue of A, and its largest diagonal entry.
  double slowest_rate = 0;
  double fastest_rate = 0;

  /// Coarsens geometrically for as long as that serves, and from there on algebraically. Newton's
  /// slopes vary from point to point, which modes cannot take, so with those it ends in one point.
  Hierarchy(const Stencil& finest, std::size_t coarsest_size, bool has_slopes = false);

  /// The points of each level.
  [[nodiscard]] std::vector<std::size_t> sizes() const;
};

}  // namespace fracheat::detail
