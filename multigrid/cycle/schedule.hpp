#pragma once

#include <cstddef>
#include <vector>

#include <fracheat/cycle.hpp>

namespace fracheat::detail {

/// One step of a multigrid cycle, which finds a correction e from a right side r on each level.
struct CycleStep {
  enum class Action { smooth, restrict_defect, interpolate, solve_coarsest };
  /// What e is on this level before the step. The first two make its defect cheap.
  enum class Iterate { zero, swept_once, any };

  Action action;
  std::size_t level;
  Iterate iterate;
};

/// The steps of one cycle from a zero correction, in order.
std::vector<CycleStep> schedule(const Cycle& cycle, std::size_t levels);

}  // namespace fracheat::detail
