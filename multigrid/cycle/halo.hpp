#pragma once

#include <span>
#include <vector>

#include "multigrid/coarsening/level.hpp"
#include "operators/space/layout.hpp"
#include "support/ranks.hpp"

namespace fracheat::detail {

/// The values that ranks send each other before an operation.
struct Halo {
  /// The storage indices of one message, in its order.
  struct Route {
    int rank;
    std::vector<int> indices;
  };

  std::vector<Route> sends{};
  std::vector<Route> receives{};
};

/// The halo that fills the ghosts among `indices` of a level; of a level in rows, their whole
/// rows. All ranks call it.
Halo find_halo(const Level& level, const Layout& layout, std::span<const int> indices,
               const Ranks& ranks);

}  // namespace fracheat::detail
