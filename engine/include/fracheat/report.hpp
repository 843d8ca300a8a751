#pragma once

/// @file
/// What a solve did and what it cost.

#include <cstddef>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <fracheat/options.hpp>
#include <fracheat/time.hpp>

namespace fracheat {

/// One task in Report::trace.
struct TaskRecord {
  /// What the task did, such as "relax red" or "restrict".
  std::string stage;
  /// The multigrid level; 0 is the finest.
  int level = 0;
  /// The first time step of the task's node in the cluster tree of the H-matrix.
  std::size_t first_step = 0;
  /// The last time step of that node.
  std::size_t last_step = 0;
  /// The index of the block of points that the task worked on.
  std::size_t tile = 0;
  /// The index of the thread that ran it.
  int thread = 0;
  /// When it started, in seconds since the solve began. A solver's first trace includes the set-up,
  /// and counts from the start of that.
  double start = 0;
  /// How long it took.
  double seconds = 0;
  /// The indices in the trace of the tasks that this one had to wait for; all are earlier.
  std::vector<std::size_t> after;
};

/// What a solve did. A solve that does not converge throws, and so has no report.
struct Report {
  /// The method that found the solution; never Method::automatic.
  Method method = Method::wrmg;
  /// The number of iterations. For wrmg these are its cycles, or the most in any time window. For
  /// march it is the most that any step took, and for krylov the number of sweeps.
  int iterations = 0;
  /// The mean factor by which one cycle reduced `estimates`; 0 for a direct solve.
  double convergence_factor = 0;
  /// The measure that Options::tolerance bounds, after each cycle of wrmg or sweep of krylov.
  std::vector<double> estimates;
  /// The number of points that are not on a Dirichlet face, times the number of steps.
  std::size_t unknowns = 0;
  /// The number of unknown points on each multigrid level, finest first.
  std::vector<std::size_t> levels;
  /// How often a MatrixProblem's matrices were factorised; 0 for other problems.
  int factorisations = 0;
  /// The number of MPI ranks.
  int ranks = 1;
  /// The number of threads on this rank.
  int threads = 0;
  /// The number of nodes in this rank's task graph.
  std::size_t tasks = 0;

  /// The most that any rank receives from the others in one cycle over all steps. For krylov, it is
  /// for one cycle of a spatial solve.
  struct Traffic {
    /// The number of messages.
    std::size_t messages = 0;
    /// Their total size.
    std::size_t bytes = 0;
  } traffic;  ///< The communication between ranks.

  /// The size of the compressed time operator.
  struct HMatrix {
    /// The memory that it takes.
    std::size_t bytes = 0;
    /// The largest rank of its blocks.
    int max_rank = 0;
  } hmatrix;  ///< The size of the H-matrix.

  /// Wall-clock times, on the slowest rank.
  struct Seconds {
    /// The time to set up the solver.
    double setup = 0;
    /// The time of this solve.
    double solve = 0;
  } seconds;  ///< How long it took.

  /// Warnings to show to the user, such as that the tolerance is below the rounding error.
  std::vector<std::string> notes;
  /// The tasks that ran on this rank, if Options::trace is set.
  std::vector<TaskRecord> trace;
  /// The number of basis vectors of krylov; 0 for the other methods.
  std::size_t basis_size = 0;

  /// The time mesh, as it was given or chosen.
  struct TimeSteps {
    /// The scheme that was used.
    Scheme scheme = Scheme::l1;
    /// The number of steps.
    std::size_t steps = 0;
    /// The length of the shortest step.
    double shortest = 0;
    /// The length of the longest step.
    double longest = 0;
    /// The estimated error in time at the kept times, relative to the largest magnitude of u at
    /// them. It is always set with Time::accuracy. For given steps, it is set only if above 1%.
    std::optional<double> error{};
    /// The part of Seconds::solve that was spent choosing or checking the mesh.
    double seconds = 0;
    /// The mesh itself, to pass to a later solve as Options::mesh.
    std::shared_ptr<const SolvedMesh> mesh{};
  } time;  ///< The time steps.

  /// The curves that Options::observe asked for.
  Curves curves;
};

/// Prints a summary of the report in a few lines.
std::ostream& operator<<(std::ostream& out, const Report& report);

}  // namespace fracheat
