#pragma once

#include <cstddef>
#include <functional>

namespace fracheat::detail {

/// The indices from `first` up to, and without, `end`.
struct Range {
  std::size_t first = 0;
  std::size_t end = 0;

  [[nodiscard]] constexpr std::size_t size() const noexcept { return end - first; }
  [[nodiscard]] constexpr bool contains(std::size_t i) const noexcept {
    return first <= i && i < end;
  }
};

/// Part `n` of [0, count), cut into parts of `size`.
constexpr Range nth_part(std::size_t n, std::size_t size, std::size_t count) {
  return {n * size, (n + 1) * size < count ? (n + 1) * size : count};
}

/// Calls `body` on ranges of about `grain` indices that cover [0, count), in any order and on any
/// threads. This is how the engine lends its threads to the set-up in the layers below it.
using ForRanges = std::function<void(std::size_t count, std::size_t grain,
                                     const std::function<void(Range)>& body)>;

inline void serially(std::size_t count, std::size_t /*grain*/,
                     const std::function<void(Range)>& body) {
  body({0, count});
}

}  // namespace fracheat::detail
