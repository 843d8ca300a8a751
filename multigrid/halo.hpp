#pragma once

#include <vector>

#include "multigrid/level.hpp"
#include "operators/layout.hpp"
#include "operators/ranks.hpp"

namespace fracheat::detail {

/// The values that ranks send each other before an operation.
struct Halo {
  /// The places of one message, in its order.
  struct Route {
    int rank;
    std::vector<int> places;
  };

  std::vector<Route> sends{};
  std::vector<Route> receives{};
};

/// The halo that fills the ghosts among `places` of a level. All ranks call it.
Halo find_halo(const Level& level, const Layout& layout, const std::vector<int>& places,
               const Ranks& ranks);

}  // namespace fracheat::detail
