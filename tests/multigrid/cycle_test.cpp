#include <gtest/gtest.h>

#include <algorithm>

#include "multigrid/chain_solver.hpp"
#include "multigrid/row_cycle.hpp"
#include "multigrid/schedule.hpp"
#include "multigrid/waveform_stages.hpp"
#include "operators/transfer.hpp"
#include "tests/support/lattices.hpp"

// Each fast cycle against Algorithm 2 written out plainly, with the dense time operator.

namespace fracheat::detail {
namespace {

using test::Rows;
using test::uniform;
/// values[step][point], from step 0, which is zero.
using Waves = std::vector<std::vector<double>>;

class PlainCycle {
 public:
  const Hierarchy* hierarchy;
  Rows time;

  void run(std::size_t l, const Cycle& cycle, Waves& u, const Waves& f) const {
    const Level& level = hierarchy->levels[l];
    if (l + 1 == hierarchy->levels.size()) {
      for (int sweep = 0; sweep < 300; ++sweep) smooth(level, u, f);
      return;
    }
    for (int sweep = 0; sweep < cycle.pre; ++sweep) smooth(level, u, f);
    const Sparse down = restriction(level.interpolation, level.network.volume,
                                    hierarchy->levels[l + 1].network.volume);
    Waves r(u.size(), std::vector<double>(down.rows()));
    Waves e = r;
    for (std::size_t m = 1; m < u.size(); ++m) {
      std::vector<double> defects(u[m].size());
      for (std::size_t i = 0; i < defects.size(); ++i)
        defects[i] = defect(level.network, u, f, m, i);
      r[m] = down * defects;
    }
    run(l + 1, cycle, e, r);
    if (cycle.shape == Cycle::Shape::W) run(l + 1, cycle, e, r);
    if (cycle.shape == Cycle::Shape::F) run(l + 1, {Cycle::Shape::V, cycle.pre, cycle.post}, e, r);
    for (std::size_t m = 1; m < u.size(); ++m) {
      std::ranges::transform(u[m], level.interpolation * e[m], u[m].begin(), std::plus{});
    }
    for (int sweep = 0; sweep < cycle.post; ++sweep) smooth(level, u, f);
  }

 private:
  [[nodiscard]] double defect(const Network& network, const Waves& u, const Waves& f, std::size_t m,
                              std::size_t i) const {
    long double sum = f[m][i] - network.leak[i] * u[m][i];
    for (const auto [j, link] : network.links.row(i)) sum -= link * (u[m][i] - u[m][j]);
    for (std::size_t j = 1; j <= m; ++j) sum -= time[m][j] * u[j][i];
    return static_cast<double>(sum);
  }

  void smooth(const Level& level, Waves& u, const Waves& f) const {
    for (int colour = 0; colour <= std::ranges::max(level.colours); ++colour) {
      for (std::size_t i = 0; i < level.colours.size(); ++i) {
        for (std::size_t m = 1; m < u.size() && level.colours[i] == colour; ++m) {
          u[m][i] += defect(level.network, u, f, m, i) /
                     static_cast<double>(time[m][m] + level.network.diagonal(i));
        }
      }
    }
  }
};

Waves random_waves(std::mt19937& random, std::size_t steps, std::size_t points) {
  Waves waves(steps + 1, std::vector<double>(points));
  for (std::size_t m = 1; m <= steps; ++m)
    std::ranges::generate(waves[m], [&] { return uniform(random, -1, 1); });
  return waves;
}

std::vector<InstructionSet> instruction_sets() {
  std::vector<InstructionSet> sets;
  for (int set = 0; set <= static_cast<int>(best_instruction_set()); ++set)
    sets.push_back(static_cast<InstructionSet>(set));
  return sets;
}

Problem box(std::size_t dimension, std::size_t cells) {
  return {.grid = Grid(std::vector(dimension, Axis({0, 1}, cells))),
          .diffusivity = [](Point p) { return 2 + 0.3 * std::sin(p.x + p.y); }};
}

template <class Real>
void expect_plain_waveforms(const Problem& problem, const Cycle& cycle, InstructionSet set,
                            double tolerance) {
  std::mt19937 random(14);
  const auto caputo = test::make_caputo(0.4, {.end = 1, .steps = 37});
  const Hierarchy hierarchy(Stencil(problem, serially), 1);
  const Plan plan(hierarchy, cycle);
  Device device(Device::Kind::serial, set);
  const auto far = nested_bases(caputo, 1e-13, 0);
  const auto stages = WaveformStages::make<Real>(
      plan, HMatrix<double>::build(*far, 1, device, serially),
      {HMatrix<Real>::build(*far, 0.5, device, serially), 0.5, 3}, device);

  const Layout& layout = plan.layouts[0];
  Waves u = random_waves(random, caputo.steps(), layout.places.size());
  const Waves f = random_waves(random, caputo.steps(), layout.places.size());
  const std::size_t size = 3 * layout.size * leaf_size;
  const WaveformStages::Data data{device.zeros<double>(size), device.zeros<double>(size),
                                  device.zeros<double>(layout.size)};
  const auto for_each_value = [&](auto visit) {
    for (std::size_t m = 1; m < u.size(); ++m) {
      for (std::size_t i = 0; i < u[m].size(); ++i) {
        visit(m, i,
              ((m - 1) / leaf_size * layout.size + layout.places[i]) * leaf_size +
                  (m - 1) % leaf_size);
      }
    }
  };
  for_each_value([&](std::size_t m, std::size_t i, std::size_t at) {
    std::tie(data.solution[at], data.forcing[at]) = std::pair{u[m][i], f[m][i]};
  });

  stages->begin(data, 3);
  for (const Piece& piece : split(plan, plan.iteration(), 32))
    stages->run(piece, {0, 3}, {&device});
  PlainCycle{&hierarchy, test::dense_rows(caputo)}.run(0, cycle, u, f);
  for_each_value([&](std::size_t m, std::size_t i, std::size_t at) {
    ASSERT_NEAR(data.solution[at], u[m][i], tolerance);
  });
}

TEST(WaveformCycle, IsThePlainCycleForEveryShapeAndInstructionSet) {
  using enum Cycle::Shape;
  for (const InstructionSet set : instruction_sets()) {
    for (const Cycle cycle : {Cycle{V, 0, 1}, {V, 1, 1}, {W, 1, 0}, {F, 2, 1}}) {
      for (const Problem& problem : {box(1, 23), box(2, 11)}) {
        expect_plain_waveforms<double>(problem, cycle, set, 1e-11);
        expect_plain_waveforms<float>(problem, cycle, set, 1e-5);
      }
    }
  }
}

/// A slice is a waveform of one step, whose time operator is the shift.
TEST(SliceCycle, InRowsIsThePlainCycleOnEveryInstructionSet) {
  std::mt19937 random(15);
  const double shift = 500;
  for (const InstructionSet set : instruction_sets()) {
    for (const Problem& problem : {box(2, 40), box(3, 16)}) {
      const Stencil stencil(problem, serially);
      Device device(Device::Kind::serial, set);
      const auto cycle = make_row_cycle(stencil, shift, false, device);
      ASSERT_NE(cycle, nullptr);
      const Layout& layout = cycle->layout();
      Waves u = random_waves(random, 1, layout.places.size());
      const Waves f = random_waves(random, 1, layout.places.size());
      std::vector fast = layout.arrange(u[1]);
      std::vector right = layout.arrange(f[1]);
      cycle->begin({shift, right, fast});
      for (const Piece& piece : cycle->split(500)) cycle->run(piece, {&device});

      const Hierarchy hierarchy(stencil, 64);
      PlainCycle{&hierarchy, {{}, {0, shift}}}.run(0, {}, u, f);
      for (std::size_t i = 0; i < u[1].size(); ++i)
        ASSERT_NEAR(fast[layout.places[i]], u[1][i], 1e-5);
    }
  }
}

TEST(ChainSolver, RecoversAKnownSolutionForEveryLengthAndKindOfEnd) {
  std::mt19937 random(16);
  for (const InstructionSet set : instruction_sets()) {
    for (std::size_t cells = 2; cells < 70; ++cells) {
      Problem problem = box(1, cells);
      problem.boundary = Boundary::all(
          std::array{Condition{}, Condition::robin(2, 0), Condition::periodic()}[random() % 3]);
      const Stencil stencil(problem, serially);
      const Network network = stencil.network();
      const std::vector known = random_waves(random, 1, network.size())[1];
      std::vector load = network.links * known;
      for (std::size_t i = 0; i < load.size(); ++i)
        load[i] = (3 + network.diagonal(i)) * known[i] - load[i];

      Device device(Device::Kind::serial, set);
      const ChainSolver chain(stencil, device);
      std::vector right = chain.layout().arrange(load);
      std::vector<double> u(right.size());
      chain.solve({3, right, u}, {&device});
      for (std::size_t i = 0; i < load.size(); ++i)
        ASSERT_NEAR(u[chain.layout().places[i]], known[i], 1e-12);

      // The same in place, with some steps hidden in the right side.
      RecentSteps recent{.slices = {}, .weights = {}, .count = static_cast<int>(cells % leaf_size)};
      const auto past = random_waves(random, leaf_size, right.size());
      for (int back = 0; back < recent.count; ++back) {
        recent.slices[back] = past[back + 1].data();
        recent.weights[back] = 1.0 / (back + 1);
        for (std::size_t i = 0; i < right.size(); ++i) right[i] += past[back + 1][i] / (back + 1);
      }
      chain.solve({3, right, right}, {&device}, recent);
      for (std::size_t i = 0; i < load.size(); ++i)
        ASSERT_NEAR(right[chain.layout().places[i]], known[i], 1e-12);
    }
  }
}

TEST(Schedule, VisitsTheLevelsAsEachShapeShould) {
  const auto visits = [](Cycle::Shape shape) {
    std::vector<int> counts(4);
    for (const CycleStep& step : schedule({shape, 0, 1}, 5)) {
      if (step.action == CycleStep::Action::smooth) ++counts[step.level];
    }
    return counts;
  };
  EXPECT_EQ(visits(Cycle::Shape::V), (std::vector{1, 1, 1, 1}));
  EXPECT_EQ(visits(Cycle::Shape::F), (std::vector{1, 2, 3, 4}));
  EXPECT_EQ(visits(Cycle::Shape::W), (std::vector{1, 2, 4, 8}));
}

}  // namespace
}  // namespace fracheat::detail
