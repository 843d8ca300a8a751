#pragma once

/// @file
/// Solving a problem, once or many times.

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <fracheat/matrix_problem.hpp>
#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>
#include <fracheat/solution.hpp>

namespace fracheat {

/// A problem that is set up once and can then be solved many times, with new data each time.
///
/// Use a solver from one thread at a time; different solvers may run at once. After any exception,
/// it still gives the same results as a new one. A solver that was moved from can only be assigned
/// to or destroyed. A host that uses Kokkos itself must initialise it before making a solver, and
/// finalise it only after destroying all solvers.
///
/// With Time::accuracy, each solve chooses a mesh for its data. If there are no output times, the
/// constructor makes the first solve, and can throw as solve() does. All later solves keep the
/// times of that first mesh.
///
/// With Options::communicator, a list of initial, source or boundary values may cover just the
/// nodes of this rank's part().
class Solver {
 public:
  /// Checks the problem, and builds the H-matrix, the grids and the task graph. The problem is
  /// copied, except for values that it holds as spans. Throws InvalidInput or TooLarge.
  explicit Solver(Problem problem, Options options = {});
  /// Sets up a problem with the host's matrices. It throws as the other constructor does, and also
  /// throws InvalidInput for a singular system.
  explicit Solver(MatrixProblem problem, Options options = {});
  /// Takes over another solver.
  Solver(Solver&&) noexcept;
  /// Takes over another solver.
  Solver& operator=(Solver&&) noexcept;
  ~Solver();

  /// Sets the initial value for later solves. Throws InvalidInput for a list of the wrong size, and
  /// then changes nothing.
  void set_initial(SpaceFunction initial);
  /// Sets the source for later solves. Throws as set_initial() does.
  void set_source(SpaceTimeFunction source);
  /// Sets the boundary values for later solves. The kinds of condition, Robin's k and terms that
  /// depend on u are part of the set-up, and do not change. Throws as set_initial() does.
  void set_boundary(Boundary boundary);
  /// Sets Time::breaks for later solves, where new data jump or kink at other times. Given steps
  /// stay as they are, but their check uses the breaks. Throws InvalidInput unless all are finite.
  void set_breaks(std::vector<double> breaks);

  /// The times that a solve keeps.
  [[nodiscard]] const std::vector<double>& times() const noexcept;
  /// The block of nodes that this rank holds. Without a communicator, it is all nodes or unknowns.
  [[nodiscard]] Part part() const noexcept;
  /// The number of values in a solution, which is `times().size() * part().size()`.
  [[nodiscard]] std::size_t solution_size() const noexcept;

  /// Solves the problem for the current data. Throws InvalidInput for data that are not finite. It
  /// may also throw NotConverged, AccuracyNotReached, BlowUp or Cancelled.
  [[nodiscard]] Solution solve();
  /// Solves into the host's array, as `u[time][node]`. It throws as solve() does, and also throws
  /// InvalidInput unless `u.size()` is solution_size(). After an exception, `u` is unspecified.
  Report solve_into(std::span<double> u);

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

/// Solves a problem once. It is the same as `Solver(problem, options).solve()`.
[[nodiscard]] Solution solve(const Problem& problem, const Options& options = {});
/// Solves a problem with the host's matrices once.
[[nodiscard]] Solution solve(const MatrixProblem& problem, const Options& options = {});

}  // namespace fracheat
