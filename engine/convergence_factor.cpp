#include <fracheat/convergence_factor.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <fracheat/errors.hpp>
#include <fracheat/solver.hpp>

#include "engine/mpi/message_passing.hpp"
#include "operators/terms/terms.hpp"
#include "operators/time/time_mesh.hpp"
#include "support/guest.hpp"

namespace fracheat {
namespace {

/// The factor can stay at a smaller eigenvalue for 80 cycles before it rises, so no test of whether
/// it has settled is safe.
constexpr int most_cycles = 160;

/// With the solution 0, the iterate is the error, and rounding sets no floor under it.
void remove_data(Problem& problem) {
  problem.initial = 0.0;
  problem.source = 0.0;
  for (Condition* face : detail::faces_of(problem.boundary)) face->value = 0.0;
}

double measure(Problem& problem, const Cycle& cycle, Options& options) {
  const detail::Ranks ranks = ranks_of(options.communicator);
  if (const auto key = detail::nonlinear_key(problem); ranks.any(key.has_value())) {
    throw InvalidInput(key.value_or("equation.source"), "nonlinear",
                       "independent of u to measure the convergence factor");
  }
  ranks.together([&] { detail::TimeMesh::count_steps(problem.time); });
  remove_data(problem);
  options.method = Method::wrmg;
  options.cycle = cycle;
  options.guess = Guess::random;
  options.stop = Stop::residual;
  options.tolerance = 1e-200;  // Well short of underflow.
  options.max_iterations = most_cycles;
  options.output_times.clear();
  options.observe.clear();
  options.keeps_field = true;
  options.check_steps = false;

  std::vector<double> residuals{1};
  bool cancelled = false;
  options.progress = [&, host = std::move(options.progress)](Progress progress) {
    residuals.push_back(progress.estimate);
    progress.fraction =
        std::max(progress.fraction, static_cast<double>(progress.count) / most_cycles);
    cancelled = host && !host(progress);
    return !cancelled && progress.count < most_cycles;
  };
  try {
    (void)solve(problem, options);
  } catch (const Cancelled&) {
    if (ranks.any(cancelled)) throw;
  }
  const std::size_t cycles = residuals.size() - 1;
  const std::size_t middle = cycles / 2;
  return std::pow(residuals[cycles] / residuals[middle], 1 / static_cast<double>(cycles - middle));
}

}  // namespace

double measure_convergence_factor(Problem problem, const Cycle& cycle, Options options) {
  return detail::as_guest([&] { return measure(problem, cycle, options); });
}

}  // namespace fracheat
