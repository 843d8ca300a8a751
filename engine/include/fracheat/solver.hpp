#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <fracheat/matrix_problem.hpp>
#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>
#include <fracheat/solution.hpp>

namespace fracheat {

/// A problem that is set up once and can be solved many times, with new data each time.
///
/// One solver serves one thread at a time; several solvers may run at once. After any exception it
/// gives what a fresh one would. One that was moved from can only be assigned to or destroyed.
/// A host that runs Kokkos itself must initialise it before making one, and finalise it only after.
///
/// With Time::accuracy, each solve chooses a mesh for its data. If there are no output times, the
/// constructor makes the first solve, and throws as that does. Its times are then kept for all.
///
/// With Options::communicator, a list of initial, source or boundary values may hold the nodes of
/// the rank's part() alone.
class Solver {
 public:
  /// Checks and copies the problem, but for values that it holds as spans, and builds the H-matrix,
  /// the grids and the task graph. Throws InvalidInput or TooLarge.
  explicit Solver(Problem problem, Options options = {});
  /// The same for the host's matrices. InvalidInput covers a singular one.
  explicit Solver(MatrixProblem problem, Options options = {});
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;
  ~Solver();

  /// New data for the solves to come. Each throws InvalidInput for a list of the wrong size, and
  /// then changes nothing.
  void set_initial(SpaceFunction initial);
  void set_source(SpaceTimeFunction source);
  /// Only the faces' values are taken: their kinds, Robin's k and what depends on u are part of the
  /// set-up.
  void set_boundary(Boundary boundary);

  /// The times that a solve keeps.
  [[nodiscard]] const std::vector<double>& times() const noexcept;
  /// The nodes that this rank gets; without a communicator all of them, or all unknowns.
  [[nodiscard]] Part part() const noexcept;
  /// The number of values of a solution: times().size() times part().size().
  [[nodiscard]] std::size_t solution_size() const noexcept;

  /// Throws InvalidInput for data that are not finite, NotConverged, AccuracyNotReached, BlowUp or
  /// Cancelled.
  [[nodiscard]] Solution solve();
  /// The same into the host's memory, as u[time][node], which an exception leaves unspecified.
  /// Throws InvalidInput too unless u.size() is solution_size().
  Report solve_into(std::span<double> u);

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

/// Solver(problem, options).solve(), with the exceptions of both.
[[nodiscard]] Solution solve(const Problem& problem, const Options& options = {});
[[nodiscard]] Solution solve(const MatrixProblem& problem, const Options& options = {});

}  // namespace fracheat
