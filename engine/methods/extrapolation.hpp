#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "hmatrix/sweep/slice_history.hpp"
#include "operators/space/domain.hpp"

namespace fracheat::detail {

/// Chooses how many slices the first guess for a step passes through: the number that would have
/// done best on the step before, as judged at a few points. A higher order gains on a smooth
/// solution, and loses after a kink or where it amplifies the algebraic error.
class ExtrapolationOrder {
 public:
  ExtrapolationOrder(const Domain& domain, const Layout& layout);

  /// All ranks call it, and get what one process would.
  [[nodiscard]] int choose(std::size_t step, const SliceHistory& history, const Ranks& ranks) const;

 private:
  /// The storage indices of the points, for those that are this rank's.
  std::vector<std::optional<int>> probes_;
};

}  // namespace fracheat::detail
