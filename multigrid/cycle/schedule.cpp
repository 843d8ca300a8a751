#include "multigrid/cycle/schedule.hpp"

namespace fracheat::detail {
namespace {

/// The paper's Algorithm 1, which is its Algorithm 2 where smoothing solves whole time lines.
void multigrid_cycle(const Cycle& cycle, std::size_t level, std::size_t coarsest,
                     CycleStep::Iterate iterate, std::vector<CycleStep>& steps) {
  using enum CycleStep::Action;
  using enum CycleStep::Iterate;
  if (level == coarsest) return steps.push_back({solve_coarsest, level, iterate});

  for (int sweep = 0; sweep < cycle.pre; ++sweep) {
    steps.push_back({smooth, level, iterate});
    iterate = iterate == zero ? swept_once : any;
  }
  steps.push_back({restrict_defect, level, iterate});

  multigrid_cycle(cycle, level + 1, coarsest, zero, steps);
  if (cycle.shape != Cycle::Shape::V && level + 1 != coarsest) {
    const Cycle::Shape again = cycle.shape == Cycle::Shape::W ? Cycle::Shape::W : Cycle::Shape::V;
    multigrid_cycle({again, cycle.pre, cycle.post}, level + 1, coarsest, any, steps);
  }

  steps.push_back({interpolate, level, iterate});
  for (int sweep = 0; sweep < cycle.post; ++sweep) steps.push_back({smooth, level, any});
}

}  // namespace

std::vector<CycleStep> schedule(const Cycle& cycle, std::size_t levels) {
  std::vector<CycleStep> steps;
  multigrid_cycle(cycle, 0, levels - 1, CycleStep::Iterate::zero, steps);
  return steps;
}

}  // namespace fracheat::detail
