#pragma once

#include <cstddef>
#include <functional>

#include "operators/range.hpp"

namespace fracheat::detail {

/// Calls `body` on ranges of about `grain` indices that cover [0, count), in any order and on any
/// threads. This is how the engine lends its threads to the set-up in the layers below it.
using ForRanges = std::function<void(std::size_t count, std::size_t grain,
                                     const std::function<void(Range)>& body)>;

inline void serially(std::size_t count, std::size_t /*grain*/,
                     const std::function<void(Range)>& body) {
  body({0, count});
}

}  // namespace fracheat::detail
