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

/// At most `count` of the nodes whose values are unknown, or of those on a face if one is given.
/// They are spread evenly, and do not line up with any period of the grid. All ranks call it.
std::vector<Witness> spread_over(const Domain& domain, std::size_t count,
                                 std::optional<std::size_t> face = {});

}  // namespace fracheat::detail
