#include "operators/ranks/row_ranges.hpp"

#include <algorithm>

#include <fracheat/errors.hpp>

namespace fracheat::detail {
namespace {

std::string rows_in(Range rows) {
  const std::string first = std::to_string(rows.first);
  return rows.size() == 1 ? "row " + first
                          : "rows " + first + " to " + std::to_string(rows.end - 1);
}

}  // namespace

RowRanges::RowRanges(const std::string& name, std::size_t size, Range own, const Ranks& ranks)
    : size_(size), own_(own.size() > 0 ? own : Range{}), rank_(ranks.rank()) {
  of_rank_ = ranks.joined(std::vector{own_});
  for (int rank = 0; rank < ranks.size(); ++rank) {
    if (of_rank_[rank].size() > 0) holders_.push_back(rank);
  }
  std::ranges::stable_sort(holders_, {}, [&](int rank) { return of_rank_[rank].first; });

  const auto refuse = [&](Range rows, const std::string& where) {
    throw InvalidInput(name, "given with " + rows_in(rows) + " " + where,
                       "given with each of its " + rows_in({0, size}) + " on one rank");
  };
  std::size_t next = 0;
  for (std::size_t k = 0; k < holders_.size(); ++k) {
    const auto [first, end] = of_rank_[holders_[k]];
    const std::string rank = std::to_string(holders_[k]);
    if (end > size) refuse({std::max(first, size), end}, "on rank " + rank);
    if (first > next) refuse({next, first}, "on no rank");
    if (first < next) {
      refuse({first, std::min(next, end)},
             "on both ranks " + std::to_string(holders_[k - 1]) + " and " + rank);
    }
    next = end;
  }
  if (next < size) refuse({next, size}, "on no rank");
}

Address RowRanges::address(std::size_t row) const {
  const int rank =
      own_.contains(row) ? rank_ : *std::ranges::upper_bound(holders_, row, {}, [&](int holder) {
        return of_rank_[holder].end;
      });
  return {rank, static_cast<int>(row - of_rank_[rank].first)};
}

}  // namespace fracheat::detail
