#pragma once

#include <cstddef>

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

constexpr std::size_t divide_up(std::size_t n, std::size_t by) { return (n + by - 1) / by; }
constexpr std::size_t round_up(std::size_t n, std::size_t to) { return divide_up(n, to) * to; }

/// Part `n` of [0, count), cut into parts of `size`.
constexpr Range nth_part(std::size_t n, std::size_t size, std::size_t count) {
  return {n * size, (n + 1) * size < count ? (n + 1) * size : count};
}

}  // namespace fracheat::detail
