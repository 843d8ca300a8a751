#include "tests/multigrid/plain_cycle.hpp"

#include <algorithm>
#include <functional>

namespace fracheat::test {
namespace {

using detail::Level;
using detail::SpatialOperator;

/// The defect at step m and point i.
double defect_at(const SpatialOperator& spatial, const Rows& time, const Waves* jacobian,
                 const Waves& u, const Waves& f, std::size_t m, std::size_t i) {
  const auto rate = [&](std::size_t point) {
    long double sum = jacobian != nullptr ? (*jacobian)[m][point] * u[m][point] : 0;
    for (std::size_t k = 0; k <= m; ++k) sum += time[m][k] * u[k][point];
    return sum;
  };
  long double sum = spatial.masses[i] * rate(i) + spatial.diagonal[i] * u[m][i];
  std::size_t k = spatial.couplings.starts()[i];
  for (const auto [j, coupling] : spatial.couplings.row(i)) {
    sum -= coupling * u[m][j];
    if (spatial.has_consistent_mass()) sum += (*spatial.mass_couplings)[k++] * rate(j);
  }
  return static_cast<double>(f[m][i] - sum / spatial.masses[i]);
}

Waves defects(const SpatialOperator& spatial, const Rows& time, const Waves* jacobian,
              const Waves& u, const Waves& f) {
  Waves result(u.size(), std::vector<double>(spatial.size()));
  for (std::size_t m = 1; m < u.size(); ++m) {
    for (std::size_t i = 0; i < spatial.size(); ++i)
      result[m][i] = defect_at(spatial, time, jacobian, u, f, m, i);
  }
  return result;
}

}  // namespace

Waves random_waves(std::mt19937& random, std::size_t steps, std::size_t points) {
  Waves waves(steps + 1, std::vector<double>(points));
  for (std::size_t m = 1; m <= steps; ++m)
    std::ranges::generate(waves[m], [&] { return uniform(random, -1, 1); });
  return waves;
}

std::vector<detail::InstructionSet> instruction_sets() {
  std::vector<detail::InstructionSet> sets;
  for (int set = 0; set <= static_cast<int>(detail::best_instruction_set()); ++set)
    sets.push_back(static_cast<detail::InstructionSet>(set));
  return sets;
}

Waves PlainCycle::zeros(std::size_t level) const {
  return {time.size(), std::vector<double>(points(level))};
}

void PlainCycle::set_jacobian(const Waves& finest) {
  jacobians = {finest};
  while (jacobians.size() < hierarchy.levels.size())
    jacobians.push_back(restricted(jacobians.size() - 1, jacobians.back()));
}

Waves PlainCycle::residual(const Waves& u, const Waves& f) const {
  return defects(hierarchy.levels[0].spatial, time, nullptr, u, f);
}

Waves PlainCycle::defect(std::size_t level, const Waves& e, const Waves& r) const {
  return defects(hierarchy.levels[level].spatial, time,
                 jacobians.empty() ? nullptr : &jacobians[level], e, r);
}

void PlainCycle::smooth(std::size_t level, Waves& e, const Waves& r) const {
  const Level& own = hierarchy.levels[level];
  const Waves* jacobian = jacobians.empty() ? nullptr : &jacobians[level];
  for (int colour = 0; colour <= std::ranges::max(own.colours); ++colour) {
    for (std::size_t i = 0; i < own.colours.size(); ++i) {
      for (std::size_t m = 1; m < e.size() && own.colours[i] == colour; ++m) {
        const double diagonal = static_cast<double>(time[m][m]) +
                                (jacobian != nullptr ? (*jacobian)[m][i] : 0) +
                                own.spatial.diagonal[i] / own.spatial.masses[i];
        e[m][i] += defect_at(own.spatial, time, jacobian, e, r, m, i) / diagonal;
      }
    }
  }
}

Waves PlainCycle::restricted(std::size_t level, const Waves& fine) const {
  const Level& own = hierarchy.levels[level];
  const auto& coarse_masses = hierarchy.levels[level + 1].spatial.masses;
  Waves coarse = zeros(level + 1);
  for (std::size_t m = 1; m < fine.size(); ++m) {
    for (std::size_t i = 0; i < points(level); ++i) {
      for (const auto [j, weight] : own.interpolation.row(i))
        coarse[m][j] += weight * own.spatial.masses[i] * fine[m][i] / coarse_masses[j];
    }
  }
  return coarse;
}

void PlainCycle::add_interpolated(std::size_t level, const Waves& coarse, Waves& fine) const {
  for (std::size_t m = 1; m < fine.size(); ++m) {
    std::ranges::transform(fine[m], hierarchy.levels[level].interpolation * coarse[m],
                           fine[m].begin(), std::plus{});
  }
}

void PlainCycle::run(std::size_t level, const Cycle& cycle, Waves& e, const Waves& r) const {
  if (level + 1 == hierarchy.levels.size()) {
    for (int sweep = 0; sweep < (points(level) == 1 ? 1 : 400); ++sweep) smooth(level, e, r);
    return;
  }
  for (int sweep = 0; sweep < cycle.pre; ++sweep) smooth(level, e, r);
  const Waves coarse_r = restricted(level, defect(level, e, r));
  Waves coarse_e = zeros(level + 1);
  run(level + 1, cycle, coarse_e, coarse_r);
  if (cycle.shape == Cycle::Shape::W) run(level + 1, cycle, coarse_e, coarse_r);
  if (cycle.shape == Cycle::Shape::F)
    run(level + 1, {Cycle::Shape::V, cycle.pre, cycle.post}, coarse_e, coarse_r);
  add_interpolated(level, coarse_e, e);
  for (int sweep = 0; sweep < cycle.post; ++sweep) smooth(level, e, r);
}

}  // namespace fracheat::test
