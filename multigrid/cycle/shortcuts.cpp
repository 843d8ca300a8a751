#include "multigrid/cycle/shortcuts.hpp"

#include <algorithm>
#include <cmath>

#include "hmatrix/tree/cluster_tree.hpp"

namespace fracheat::detail {

std::vector<std::size_t> find_pointwise_leaves(const Plan& plan, const Caputo& caputo) {
  // A cycle that leaves out this share of the diagonal converges by about 6 times the share, at
  // best.
  constexpr double negligible = 0.01;
  // With a flow, a sweep downstream would accumulate the omitted term from point to point.
  if (!plan.is_symmetric) return {};
  const TimeMesh& mesh = caputo.mesh();
  const ClusterTree tree(mesh.steps());
  // Apart from abrupt steps, the shortest step has the largest diagonal. For each leaf, this is the
  // shortest step in it or after it.
  std::vector<std::size_t> shortest(plan.levels.size() > 1 ? tree.leaves() : 0);
  std::size_t step = mesh.steps();
  for (std::size_t leaf = shortest.size(); leaf-- > 0;) {
    for (std::size_t m = tree.rows(leaf).first; m < tree.rows(leaf).end; ++m)
      step = mesh.step(m) < mesh.step(step) ? m : step;
    shortest[leaf] = step;
  }

  const std::vector<std::size_t> abrupt = caputo.abrupt_steps();
  std::vector<std::size_t> by_level;
  for (std::size_t level = 0; level + 1 < plan.levels.size(); ++level) {
    const double bound = negligible * plan.levels[level].least_diagonal;
    const auto matters = [&](std::size_t m) { return caputo.moments(m, m).mean > bound; };
    std::size_t leaf = std::ranges::partition_point(shortest, matters) - shortest.begin();
    for (const std::size_t m : abrupt) {
      if (m > leaf * leaf_size && caputo.diagonal(m) > bound) leaf = divide_up(m, leaf_size);
    }
    by_level.push_back(leaf);
  }
  return by_level;
}

void ResidualUpdates::advance(const Convergence& so_far) {
  // The error that updates leave, over the first correction since the residual was fresh.
  constexpr double drift = 3e-5;
  constexpr int most_updates = 6;
  constexpr double near_rounding = 1e-12;
  age_ = updates_ ? age_ + 1 : 0;
  const double factor = so_far.mean_factor() > 0 ? so_far.mean_factor() : 0.1;
  // What the stopping rule will see after the next iteration.
  const double expected =
      so_far.iterations() > 0 ? so_far.error() * factor * factor : 0.25 * factor;
  updates_ = so_far.iterations() + 2 < iterations_ && age_ < most_updates && !so_far.is_stuck() &&
             std::pow(factor, age_ + 2) > drift &&
             expected > 2 * std::max(tolerance_, near_rounding);
}

}  // namespace fracheat::detail
