// The library's own kernels on one core, on tiles that fit the cache. Names are
// method/kernel/precision.

#include <cmath>
#include <numbers>
#include <set>
#include <string>
#include <type_traits>

#include <fracheat/options.hpp>

#include "hmatrix/sweep/slice_history.hpp"
#include "multigrid/cycle/precision.hpp"
#include "multigrid/cycle/slice_stages.hpp"
#include "multigrid/cycle/waveform_stages.hpp"
#include "multigrid/kernels/tridiagonal.hpp"
#include "perf/work.hpp"

namespace fracheat::perf {
namespace {

using namespace detail;  // NOLINT(google-build-using-namespace)

constexpr Interval side{0, std::numbers::pi};
constexpr std::size_t tile_points = 512;
constexpr std::size_t steps = 256;

Problem problem_on(Grid grid) {
  Problem problem;
  problem.order = 0.4;
  problem.grid = std::move(grid);
  problem.time.end = 1;
  problem.time.steps = steps;
  return problem;
}

/// The operators of the paper's first problem on some grid, with a device to run on.
struct Bench {
  explicit Bench(Grid grid) : problem(problem_on(std::move(grid))) {}

  template <class Real>
  HMatrix<Real> matrix(std::size_t delay) {
    const double accuracy = std::is_same_v<Real, double> ? Options{}.tolerance : cycle_accuracy;
    return HMatrix<Real>::build(*nested_bases(caputo, accuracy, delay), 1, device, serially);
  }

  std::span<double> values(std::size_t count) {
    const auto array = device.allocate<double>(count);
    for (std::size_t i = 0; i < count; ++i) array[i] = 2 + std::sin(static_cast<double>(i));
    return array;
  }

  Problem problem;
  Caputo caputo{problem.order, TimeMesh(problem.time, problem.order), Scheme::l1};
  Stencil stencil{problem, serially};
  Device device{Device::Kind::serial};
  Queue queue{&device};
};

// Operations for one point and one leaf.

constexpr double behind_flops(int columns) { return 2.0 * columns * leaf_size; }
constexpr double triangle_flops = leaf_size * leaf_size;
double write_flops(const LeafRecord& leaf) { return leaf.rows.write * (2.0 * window_size + 1); }
double read_flops(const LeafRecord& leaf, int basis_size) {
  return 2.0 * (leaf.rows.read * leaf_size + leaf.rows.rebase * basis_size);
}

/// For a product or a solve along one time line. The stencil's few operations are left out.
template <class Real>
double line_flops(const HMatrix<Real>& matrix) {
  double flops = 0;
  for (const LeafRecord& leaf : matrix.leaves) {
    flops += read_flops(leaf, matrix.basis_size) + behind_flops(matrix.columns_behind) +
             triangle_flops + write_flops(leaf);
  }
  return flops;
}

/// The bytes for one step of a stage that does not run through time.
template <class Real>
double stage_bytes(const Stage& stage, const Operation& operation) {
  const auto points = static_cast<double>(operation.items.size() * group_size);
  if (operation.kind == Operation::Kind::correct) {
    return points * (sizeof(Real) + 2 * sizeof(double));
  }
  const auto columns = operation.columns(operation.items);
  const auto inputs = static_cast<double>(std::set(columns.begin(), columns.end()).size());
  return sizeof(Real) * (inputs + points * (stage.base ? 2 : 1));
}

template <class Real>
void waveform_stage(benchmark::State& state, const Plan& given, std::size_t index) {
  Plan plan = given;
  Bench bench(Grid::uniform(side, tile_points));
  const auto exact = bench.matrix<double>(0);
  const auto own = bench.matrix<Real>(0);
  const Range leaves{0, exact.leaves.size()};
  const auto stages = WaveformStages::make<Real>(plan, {exact}, {own, 1, leaves.end}, bench.device);
  const std::size_t indices = plan.layout().size;
  stages->begin(
      {.solution = {bench.values(indices * steps).data(), {leaves.end, indices, leaf_size}},
       .initial = bench.values(indices)},
      1);
  for (std::size_t stage = 0; stage < plan.iteration().end; ++stage)
    stages->run(stage, plan.operation(stage).items, leaves, bench.queue);

  const Operation& operation = given.operation(index);
  const auto points = static_cast<double>(operation.items.size() * group_size);
  Work work{.unknowns = points * steps};
  if (operation.runs_through_time()) {
    const bool is_exact = operation.kind == Operation::Kind::residual;
    work.flops = points * (is_exact ? line_flops(exact) : line_flops(own));
  } else {
    work.bytes = steps * stage_bytes<Real>(plan.stages[index], operation);
  }
  measure(state, work, [&] { stages->run(index, operation.items, leaves, bench.queue); });
}

/// One benchmark for each operation on the finest level.
void register_stages(const Plan& plan) {
  std::set<std::string> seen;
  for (std::size_t index = plan.iteration().size(); index-- > 0;) {
    const Operation& operation = plan.operation(index);
    const Stage& stage = plan.stages[index];
    if (std::min(stage.in.level, stage.out.level) > 0 || !seen.insert(operation.name).second) {
      continue;
    }
    const auto add = [&](const char* precision, auto run) {
      benchmark::RegisterBenchmark(("wrmg/" + operation.name + precision).c_str(), run,
                                   std::cref(plan), index);
    };
    add("/double", waveform_stage<double>);
    if (operation.kind != Operation::Kind::residual) add("/single", waveform_stage<float>);
  }
}

/// Marching, at a leaf in the middle of the mesh.
struct HistoryBench : Bench {
  static constexpr std::size_t leaf = steps / leaf_size / 2;
  static constexpr double points = tile_points;

  HistoryBench() : Bench(Grid::uniform(side, tile_points)) {
    history.clear(blocks);
    for (std::size_t step = 0; step <= steps; ++step) std::ranges::fill(history.slice(step), 1.1);
  }

  SliceHistory history{matrix<double>(SliceHistory::delay), tile_points, device};
  Range blocks{0, history.blocks()};
};

void near_history(benchmark::State& state) {
  HistoryBench bench;
  const double flops = behind_flops(bench.history.matrix().columns_behind);
  measure(state,
          {.unknowns = HistoryBench::points * leaf_size, .flops = HistoryBench::points * flops},
          [&] { bench.history.subtract_behind(HistoryBench::leaf, bench.blocks, bench.queue); });
}

void far_history(benchmark::State& state) {
  HistoryBench bench;
  const HMatrix<double>& matrix = bench.history.matrix();
  const double flops = write_flops(matrix.leaves[HistoryBench::leaf]) +
                       read_flops(matrix.leaves[HistoryBench::leaf + 1], matrix.basis_size);
  measure(state,
          {.unknowns = HistoryBench::points * leaf_size, .flops = HistoryBench::points * flops},
          [&] { bench.history.look_ahead(HistoryBench::leaf, bench.blocks, bench.queue); });
}

/// Step n of a leaf reads n slices, and writes one.
void right_side(benchmark::State& state) {
  HistoryBench bench;
  const auto right = bench.values(tile_points);
  constexpr double unknowns = HistoryBench::points * leaf_size;
  const Range rows = ClusterTree(steps).rows(HistoryBench::leaf);
  measure(state, {.unknowns = unknowns, .bytes = unknowns * sizeof(double) * (leaf_size + 3) / 2},
          [&] {
            for (std::size_t step = rows.first; step < rows.end; ++step) {
              bench.history.right_side(step, bench.blocks, right, {}, bench.queue);
            }
          });
}

/// Step n of a leaf reads n slices and three coefficients, and writes u.
void direct_solve(benchmark::State& state) {
  HistoryBench bench;
  const Tridiagonal tridiagonal(bench.stencil, bench.device);
  const auto right = bench.values(tridiagonal.layout().size);
  const auto u = bench.values(tridiagonal.layout().size);
  constexpr double unknowns = HistoryBench::points * leaf_size;
  const Range rows = ClusterTree(steps).rows(HistoryBench::leaf);
  measure(state, {.unknowns = unknowns, .bytes = unknowns * sizeof(double) * (leaf_size + 9) / 2},
          [&] {
            for (std::size_t step = rows.first; step < rows.end; ++step) {
              tridiagonal.solve({bench.history.diagonal(step), right, u}, bench.queue,
                                bench.history.recent(step));
            }
          });
}

/// The residual reads u and the right side, and the sum reads and writes u.
void slice_cycle(benchmark::State& state) {
  Bench bench(Grid::uniform(side, side, 128));
  const double shift = bench.caputo.diagonal(steps);
  Plan plan(Hierarchy(bench.stencil, {.coarsest_size = group_size, .wants_rows = true}, serially),
            {}, Plan::Unknown::slice);
  const auto stages = SliceStages::make<float>(plan, bench.device);
  const Layout& layout = plan.layout();
  const auto right =
      bench.device.upload(layout.arrange(0.0, serially, [=](std::size_t) { return shift; }));
  stages->begin({shift, right, bench.device.zeros<double>(layout.size)});
  const auto points = static_cast<double>(bench.stencil.lattice.size());
  measure(state, {.unknowns = points, .bytes = 4 * points * sizeof(double)}, [&] {
    for (std::size_t stage = 0; stage < plan.iteration().end; ++stage)
      stages->run(stage, plan.operation(stage).items, {}, bench.queue);
  });
}

BENCHMARK(near_history)->Name("march/near history/double");
BENCHMARK(far_history)->Name("march/far history/double");
BENCHMARK(right_side)->Name("march/right side/double");
BENCHMARK(direct_solve)->Name("march/direct solve in 1D/double");
BENCHMARK(slice_cycle)->Name("march/whole cycle in 2D/single");

}  // namespace
}  // namespace fracheat::perf

int main(int argc, char** argv) {
  using namespace fracheat::perf;  // NOLINT(google-build-using-namespace)
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  const Bench bench(fracheat::Grid::uniform(side, tile_points));
  const Plan plan(Hierarchy(bench.stencil, {.coarsest_size = 1}, serially), {.pre = 1, .post = 1},
                  Plan::Unknown::waveform);
  register_stages(plan);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
