#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include <fracheat/matrix_problem.hpp>
#include <fracheat/options.hpp>
#include <fracheat/report.hpp>

#include "engine/graph/task_graph.hpp"
#include "engine/methods/recorder.hpp"
#include "engine/methods/window_solver.hpp"
#include "hmatrix/compression/far_field.hpp"
#include "hmatrix/sweep/hmatrix.hpp"
#include "multigrid/cycle/tasks.hpp"
#include "operators/data/forcing.hpp"
#include "operators/data/linearisation.hpp"

namespace fracheat::detail {

class SpatialSolver;

/// What the methods are set up from. It all outlives them.
struct SolverContext {
  const Options& options;
  const Caputo& caputo;
  const Team& team;
  const Ranks& ranks;
  Device& device;
  bool is_nonlinear;
  /// Whether a mode of the solution may grow exponentially.
  bool can_grow;
  /// The context of the set-up. Graphs are cut into tasks for its number of threads.
  TaskContext& setup;
  /// The problem, if its spatial operator changes during a solve.
  const Problem* changing = nullptr;
  /// One that another mesh has set up and is not using. It is borrowed if it serves.
  std::weak_ptr<SpatialSolver> spare_solver{};
  /// The least s for which a SpatialSolver will be asked to solve with s M + K.
  double least_shift = caputo.diagonal_range().first;

  /// For a part of the set-up.
  [[nodiscard]] Phase phase(std::string_view name) const { return {setup, name}; }
  /// The far field that the options ask for, and R with it.
  [[nodiscard]] std::unique_ptr<FarField> far_field(std::size_t delay) const;
  [[nodiscard]] HMatrix<double> hmatrix(std::size_t delay) const;
  /// A graph whose tasks are plain host code, one whose tasks launch kernels, and one that all
  /// ranks run together.
  [[nodiscard]] TaskGraph host_graph() const { return {team, {}, false}; }
  [[nodiscard]] TaskGraph kernel_graph() const { return {team, {}, !is_tiled()}; }
  [[nodiscard]] TaskGraph cycle_graph() const { return {team, ranks, !is_tiled()}; }
  /// Tiles of so many points, or down to a quarter of that for many threads. Where one launch
  /// covers all tiles, there is only one.
  [[nodiscard]] TileSize tiles(std::size_t points) const {
    if (!is_tiled()) return {std::size_t{1} << 40};
    return {points, points / std::clamp<std::size_t>(setup.threads / 4, 1, 4), setup.threads};
  }
  [[nodiscard]] bool is_tiled() const { return device.kind() != Device::Kind::default_space; }
  /// Runs a graph of independent tasks that launch kernels, each for a tile of at least about
  /// `grain` of the items. Returns their number.
  std::size_t run_tiles(TaskContext& context, std::string_view stage, std::size_t items,
                        std::size_t grain, const std::function<void(Range, Queue)>& body) const;
  /// The same for a kernel that knows its items.
  template <class Kernel>
  std::size_t run_tiles(TaskContext& context, std::string_view stage, const Kernel& kernel,
                        std::size_t grain) const {
    return run_tiles(context, stage, kernel.items(), grain,
                     [&](Range some, Queue queue) { kernel.run(some, queue); });
  }

  /// Calls the progress callback. Throws Cancelled.
  void announce(const Progress& progress) const;
};

/// The data of one solve, by storage index, and where its results go.
struct Job {
  std::span<const double> initial;
  /// Each is null where there is none.
  const Forcing* forcing;
  const Linearisation* nonlinear;
  /// The result, and any room after it.
  std::span<double> out;
  Probes& probes;
  Report& report;
  TaskContext& context;
  /// Drives every iteration of the solve.
  WindowSolver& windows;
};

/// A method that solves D u + A u = F.
class Integrator {
 public:
  Integrator() = default;
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;
  virtual ~Integrator() = default;

  [[nodiscard]] virtual const Layout& layout() const = 0;
  [[nodiscard]] virtual const Recorder& recorder() const = 0;
  /// If Job::out has this size, which exceeds that of the result, the method works inside it and
  /// needs no array of its own.
  [[nodiscard]] virtual std::size_t room_wanted() const { return 0; }
  /// Empty for a method that needs none.
  [[nodiscard]] virtual std::weak_ptr<SpatialSolver> spatial_solver() const { return {}; }
  /// Writes the kept times and the probes after the initial one.
  virtual void solve(const Job& job) = 0;
};

/// All refer to the domain. The first throws InvalidInput for matrices that multigrid does not
/// suit.
std::unique_ptr<Integrator> make_waveform_relaxation(const SolverContext& solver,
                                                     const Domain& domain);
std::unique_ptr<Integrator> make_march(const SolverContext& solver, const Domain& domain,
                                       MatrixProblem::Solve hosts_solve);
/// For a linear problem whose data are products, with symmetric matrices and positive masses.
std::unique_ptr<Integrator> make_krylov(const SolverContext& solver, const Domain& domain,
                                        MatrixProblem::Solve hosts_solve);

/// NaN if any value is.
double largest_magnitude(std::span<const double> values, const ForRanges& for_ranges = serially);

}  // namespace fracheat::detail
