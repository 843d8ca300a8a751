#pragma once

#include <cstddef>
#include <vector>

#include "operators/sparse.hpp"

namespace fracheat::detail {

/// A point of another rank's that this one reads, by its number on the whole level.
struct Ghost {
  int point;
  int owner;
};

/// One rank's rows of one grid. Columns number its own points on their level, and then its ghosts.
struct Level {
  Network network;
  /// From the next coarser level, and to it.
  Sparse interpolation{};
  Sparse restriction{};
  /// The order of relaxation of each point and ghost. No two linked points have the same colour.
  std::vector<int> colours{};
  std::size_t colour_count = 1;

  /// The points of all ranks.
  std::size_t size = network.links.columns();
  /// The numbers of this rank's among those, in increasing order; none if it is alone.
  std::vector<int> points{};
  std::vector<Ghost> ghosts{};
};

/// The eigenvectors of the coarsest operator, in which each time line can be solved on its own.
/// Each belongs to the rank of the point that has its number.
struct Modes {
  /// The eigenvalues, in increasing order.
  std::vector<double> rates;
  Sparse analysis;
  Sparse synthesis;
};

}  // namespace fracheat::detail
