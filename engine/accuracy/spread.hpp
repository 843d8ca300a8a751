#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "operators/space/domain.hpp"

namespace fracheat::detail {

/// One of a few nodes that stand for many. All ranks list the same ones.
struct Witness {
  std::size_t node;
  /// Its place in this rank's part, if it is there.
  std::optional<std::size_t> in_part;
};

/// The nodes whose values are unknown, on all ranks.
Box unknown_nodes(const Domain& domain);

/// At most `count` of some nodes, spread evenly and in step with no period of the grid.
std::vector<Witness> spread_over(const Box& nodes, std::size_t count, const Domain& domain);

}  // namespace fracheat::detail
