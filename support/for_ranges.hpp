#pragma once

#include <cstddef>
#include <functional>
#include <mutex>

#include "support/range.hpp"

namespace fracheat::detail {

/// Calls `body` on ranges of at least about `grain` indices that cover [0, count), in any order and
/// on any threads. This is how the engine lends its threads to the set-up in the layers below it.
using ForRanges = std::function<void(std::size_t count, std::size_t grain,
                                     const std::function<void(Range)>& body)>;

inline void serially(std::size_t count, std::size_t /*grain*/,
                     const std::function<void(Range)>& body) {
  body({0, count});
}

/// The grain for a loop that takes a few nanoseconds for each index.
inline constexpr std::size_t light_grain = 8192;

/// Joins `all` with of(range) for ranges that cover [0, count). The ranges come in any order, so
/// the result of the join must not depend on the order, even by rounding. A maximum is one such
/// join.
template <class T, class Of, class Join>
T reduce(std::size_t count, const ForRanges& for_ranges, T all, Of of, Join join) {
  std::mutex mutex;
  for_ranges(count, 2 * light_grain, [&](Range some) {
    const T part = of(some);
    const std::scoped_lock lock(mutex);
    all = join(all, part);
  });
  return all;
}

}  // namespace fracheat::detail
