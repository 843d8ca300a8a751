#pragma once

#include <span>

#include "operators/space/domain.hpp"

namespace fracheat::detail {

/// The SpatialOperator of any domain, for arrays of this rank's points and then their ghosts.
class PointOperator {
 public:
  /// It refers to the domain and the ranks, which all call it.
  PointOperator(const Domain& domain, const Ranks& ranks, const ForRanges& for_ranges);
  PointOperator(const PointOperator&) = delete;
  PointOperator& operator=(const PointOperator&) = delete;

  [[nodiscard]] const SpatialOperator& rows() const noexcept { return *rows_; }
  [[nodiscard]] std::size_t ghosts() const noexcept { return ghosts_; }
  /// All ranks call it.
  void fill_ghosts(std::span<double> values) const;

 private:
  void find_ghosts(const Domain& domain);

  const Ranks* ranks_;
  SpatialOperator of_box_;
  const SpatialOperator* rows_;
  std::size_t ghosts_ = 0;
  /// For each rank, the points that it reads, and the ghosts that it fills.
  Ranks::Lists<int> sent_;
  Ranks::Lists<int> received_;
};

}  // namespace fracheat::detail
