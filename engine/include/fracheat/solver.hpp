#pragma once

#include <memory>

#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>
#include <fracheat/solution.hpp>

namespace fracheat {

/// A problem that is set up once and can be solved many times.
///
/// One solver serves one thread at a time; several solvers may run at once. After any exception it
/// gives what a fresh one would.
class Solver {
 public:
  /// Checks and copies the problem, and builds the H-matrix, the grids and the task graph.
  /// Throws InvalidInput or TooLarge.
  explicit Solver(Problem problem, Options options = {});
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;
  ~Solver();

  /// Throws InvalidInput for data that are not finite, NotConverged, BlowUp or Cancelled.
  [[nodiscard]] Solution solve();

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

/// Solver(problem, options).solve().
[[nodiscard]] Solution solve(const Problem& problem, const Options& options = {});

}  // namespace fracheat
