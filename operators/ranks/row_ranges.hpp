#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "operators/ranks/numbering.hpp"
#include "support/range.hpp"

namespace fracheat::detail {

/// Which of a host's unknowns each rank holds: one range, which may be empty.
class RowRanges {
 public:
  /// All ranks call it. Unless their ranges cover the `size` rows once, all throw the same
  /// InvalidInput, under the name of the matrix.
  RowRanges(const std::string& name, std::size_t size, Range own, const Ranks& ranks);

  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] Range own() const noexcept { return own_; }
  [[nodiscard]] Address address(std::size_t row) const;
  [[nodiscard]] std::size_t row(Address point) const {
    return of_rank_[point.rank].first + point.index;
  }

 private:
  std::size_t size_;
  Range own_;
  int rank_;
  std::vector<Range> of_rank_;
  /// The ranks that have rows, in the order of those.
  std::vector<int> holders_;
};

}  // namespace fracheat::detail
