#pragma once

#include <memory>
#include <optional>

#include <fracheat/matrix_problem.hpp>
#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

#include "engine/graph/task_context.hpp"
#include "engine/graph/team.hpp"
#include "engine/observe/observer.hpp"
#include "operators/space/domain.hpp"
#include "support/stopwatch.hpp"

namespace fracheat::detail {

class SpatialSolver;

/// The device, the clock and the trace of a set-up. It is made within Team::execute.
struct Workspace {
  explicit Workspace(const Options& options);

  /// For the calling thread, from now on.
  [[nodiscard]] TaskContext make_context(const Options& options, std::size_t steps);

  Stopwatch stopwatch;
  Device device;
  std::optional<Trace> trace;
  TaskContext setup;
};

/// A problem that is discrete in space, and not yet in time: all that its time meshes share. The
/// host's matrices are held as a problem with no grid.
struct Discretisation {
  /// `matrices` is null for a box. It refers to the team. Throws InvalidInput.
  Discretisation(Problem given, const MatrixProblem* matrices, const Options& options,
                 const Team& threads, Workspace& workspace);
  Discretisation(const Discretisation&) = delete;
  Discretisation& operator=(const Discretisation&) = delete;

  [[nodiscard]] bool is_nonlinear() const { return nonlinear_key(problem).has_value(); }
  [[nodiscard]] bool changes() const { return cause_of_change(problem).has_value(); }
  [[nodiscard]] bool is_symmetric() const;
  /// Whether the solution is a sum of decaying modes, each driven by the data alone.
  [[nodiscard]] bool only_diffuses() const;
  /// Whether a mode may swing many times before it fades. Long steps damp such a mode away.
  [[nodiscard]] bool may_oscillate() const;

  Problem problem;
  Ranks ranks;
  const Team& team;
  /// As choose_method gives it.
  Method method;
  MatrixProblem::Solve hosts_solve;
  Domain domain;
  /// The least ratio of the reaction to the capacity, over all ranks; 0 for a host's matrices.
  double least_reaction;
  /// Whether the operator lets the solution grow.
  bool grows;
  /// Notes for the report, on what the grid does not resolve.
  std::vector<std::string> notes;
  /// For Options::observe, unless that is empty.
  std::optional<Observer> observer;
  /// That of a given mesh, which is idle while other meshes check its steps.
  std::weak_ptr<SpatialSolver> spare_solver;
};

}  // namespace fracheat::detail
