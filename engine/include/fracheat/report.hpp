#pragma once

#include <cstddef>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <fracheat/options.hpp>
#include <fracheat/time.hpp>

namespace fracheat {

/// One task as it ran.
struct TaskRecord {
  /// Such as "relax red" or "restrict".
  std::string stage;
  /// The multigrid level; 0 is the finest.
  int level = 0;
  /// The node of the H-matrix's cluster tree, as its first and last time step.
  std::size_t first_step = 0;
  std::size_t last_step = 0;
  std::size_t tile = 0;
  int thread = 0;
  /// Seconds since the solve began, and seconds taken. A solver's first trace begins with its
  /// set-up, and counts from there.
  double start = 0;
  double seconds = 0;
  /// The indices in the trace of the tasks that this one had to wait for; all are earlier.
  std::vector<std::size_t> after;
};

/// What a solve did. A solve that does not converge throws, and so has no report.
struct Report {
  /// The one that found the solution; never Method::automatic.
  Method method = Method::wrmg;
  /// Cycles for wrmg, or the most in one time window; for march, the most iterations of one step;
  /// for krylov, its sweeps through the shifts.
  int iterations = 0;
  /// The mean factor by which a cycle reduced the stopping rule's measure; 0 for a direct solve.
  double convergence_factor = 0;
  /// The stopping rule's measure after each cycle of wrmg, or each sweep of krylov.
  std::vector<double> estimates;
  /// Points that are not on a Dirichlet face, times steps.
  std::size_t unknowns = 0;
  /// The unknown points of each multigrid level, finest first.
  std::vector<std::size_t> levels;
  /// How often a MatrixProblem's matrices were factorised; 0 for other problems.
  int factorisations = 0;
  int ranks = 1;
  /// This rank's threads, and the nodes of its task graph.
  int threads = 0;
  std::size_t tasks = 0;

  /// The most that any rank receives from the others in one cycle over all steps; for krylov,
  /// in one cycle of a spatial solve.
  struct Traffic {
    std::size_t messages = 0;
    std::size_t bytes = 0;
  } traffic;

  struct HMatrix {
    std::size_t bytes = 0;
    int max_rank = 0;
  } hmatrix;

  /// Those of the slowest rank.
  struct Seconds {
    double setup = 0;
    double solve = 0;
  } seconds;

  /// What the user should know, such as a capped grading or a tolerance below rounding.
  std::vector<std::string> notes;
  /// This rank's tasks, where Options::trace is set.
  std::vector<TaskRecord> trace;
  /// The vectors in the basis of krylov; 0 for the other methods.
  std::size_t basis_size = 0;

  /// The time mesh, as it was given or chosen.
  struct TimeSteps {
    Scheme scheme = Scheme::l1;
    std::size_t steps = 0;
    double shortest = 0;
    double longest = 0;
    /// The error in time at the kept times, over the largest magnitude of u at them. It is
    /// estimated for Time::accuracy, and for given steps where it is above 1%.
    std::optional<double> error{};
    /// The part of Seconds::solve that went into choosing or checking the mesh.
    double seconds = 0;
    /// For Options::mesh.
    std::shared_ptr<const SolvedMesh> mesh{};
  } time;

  /// Those of Options::observe.
  Curves curves;
};

/// A summary of a few lines.
std::ostream& operator<<(std::ostream& out, const Report& report);

}  // namespace fracheat
