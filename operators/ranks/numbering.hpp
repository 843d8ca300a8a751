#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "support/ranks.hpp"

namespace fracheat::detail {

/// Where a point is kept: its rank, and its number among that rank's own points.
struct Address {
  int rank;
  int index;
};

/// One rank's numbers for a set of points that is split among ranks. Its own points come first.
/// The *ghosts* follow: those of other ranks that it has met so far.
class Numbering {
 public:
  explicit Numbering(std::size_t own = 0, Ranks ranks = {}) : ranks_(std::move(ranks)), own_(own) {}

  [[nodiscard]] const Ranks& ranks() const noexcept { return ranks_; }
  [[nodiscard]] std::size_t own() const noexcept { return own_; }
  /// The own points and the ghosts.
  [[nodiscard]] std::size_t extent() const noexcept { return own_ + ghosts_.size(); }
  [[nodiscard]] std::span<const Address> ghosts() const noexcept { return ghosts_; }
  [[nodiscard]] bool is_ghost(int number) const noexcept {
    return static_cast<std::size_t>(number) >= own_;
  }

  [[nodiscard]] Address address(int number) const noexcept {
    return is_ghost(number) ? ghosts_[number - own_] : Address{ranks_.rank(), number};
  }
  /// Another rank's point becomes the next ghost, unless it is one already.
  int number(Address point) {
    if (point.rank == ranks_.rank()) return point.index;
    const auto key = static_cast<std::int64_t>(point.rank) << 32 | point.index;
    const auto [known, is_new] = numbers_.try_emplace(key, static_cast<int>(extent()));
    if (is_new) ghosts_.push_back(point);
    return known->second;
  }

 private:
  Ranks ranks_;
  std::size_t own_;
  std::vector<Address> ghosts_;
  std::unordered_map<std::int64_t, int> numbers_;
};

}  // namespace fracheat::detail
