#pragma once

#include <random>
#include <vector>

#include <fracheat/cycle.hpp>

#include "multigrid/coarsening/hierarchy.hpp"
#include "support/instruction_set.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::test {

/// values[step][point], from step 0, which is the initial value.
using Waves = std::vector<std::vector<double>>;

/// Between -1 and 1, but for step 0.
Waves random_waves(std::mt19937& random, std::size_t steps, std::size_t points);
/// Those that this processor has.
std::vector<detail::InstructionSet> instruction_sets();

/// Multigrid waveform relaxation written out plainly, with the dense time operator. A slice is a
/// waveform of one step, whose time operator is the shift.
///
/// The equation on each level is (M (R + J) + K) u = f, with each row divided by its mass.
struct PlainCycle {
  detail::Hierarchy hierarchy;
  Rows time;
  /// J on each level; none for zero.
  std::vector<Waves> jacobians{};

  [[nodiscard]] std::size_t steps() const { return time.size() - 1; }
  [[nodiscard]] std::size_t points(std::size_t level) const {
    return hierarchy.levels[level].spatial.size();
  }
  [[nodiscard]] Waves zeros(std::size_t level) const;
  void set_jacobian(const Waves& finest);

  /// Of the solution, which leaves J out.
  [[nodiscard]] Waves residual(const Waves& u, const Waves& f) const;
  [[nodiscard]] Waves defect(std::size_t level, const Waves& e, const Waves& r) const;
  void smooth(std::size_t level, Waves& e, const Waves& r) const;
  /// From `level` to the next coarser, and back.
  [[nodiscard]] Waves restricted(std::size_t level, const Waves& fine) const;
  void add_interpolated(std::size_t level, const Waves& coarse, Waves& fine) const;
  /// The paper's Algorithm 2.
  void run(std::size_t level, const Cycle& cycle, Waves& e, const Waves& r) const;
};

}  // namespace fracheat::test
