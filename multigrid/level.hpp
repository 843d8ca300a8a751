#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "operators/ranks.hpp"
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
  /// The numbers of this rank's among those, in increasing order like the ghosts. Both are empty
  /// for a rank that is alone.
  std::vector<int> points{};
  std::vector<Ghost> ghosts{};
};

/// What can be told of any point of a level, by its number.
struct Directory {
  std::function<int(int)> owner;
  std::function<int(int)> colour;
};

/// The whole of a level's network, on every rank. Its columns must still number all points.
Network assemble(const Level& level, const Ranks& ranks);

/// The owners of a coarser level's points, given those of the fine points at them. Neighbouring
/// ranks hand their points to one of them until each has enough.
std::vector<int> gather_owners(std::vector<int> owners, int ranks);

/// Numbers the columns of `matrices` by the level's own points and the ghosts that they need, and
/// colours those.
void localise(Level& level, const Directory& directory, const std::vector<Sparse*>& matrices);

}  // namespace fracheat::detail
