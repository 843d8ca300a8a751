#include <fracheat/convergence_factor.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <fracheat/errors.hpp>
#include <fracheat/solver.hpp>

namespace fracheat {
namespace {

constexpr int fewest_cycles = 40;
constexpr int most_cycles = 160;

/// The residual after 0, 1, 2, ... cycles, over that of the first iterate.
struct History {
  std::vector<double> residuals{1};

  [[nodiscard]] std::size_t cycles() const { return residuals.size() - 1; }

  /// The mean factor over the second half of the first `count` cycles.
  [[nodiscard]] double factor(std::size_t count) const {
    const std::size_t middle = count / 2;
    return std::pow(residuals[count] / residuals[middle], 1 / static_cast<double>(count - middle));
  }

  /// With clustered eigenvalues, and far from normal, the factor nears its limit only as
  /// 1 / cycles. What is then still to come equals the change since half as many.
  [[nodiscard]] bool has_settled() const {
    return cycles() >= fewest_cycles && cycles() % 20 == 0 &&
           std::abs(factor(cycles()) - factor(cycles() / 2)) < 1e-3;
  }
};

/// With the solution 0, the iterate is the error, and rounding sets no floor under it.
void remove_data(Problem& problem) {
  problem.initial = 0.0;
  problem.source = 0.0;
  Boundary& faces = problem.boundary;
  for (Condition* face :
       {&faces.x_min, &faces.x_max, &faces.y_min, &faces.y_max, &faces.z_min, &faces.z_max}) {
    face->value = 0.0;
  }
}

}  // namespace

double measure_convergence_factor(Problem problem, const Cycle& cycle, Options options) {
  if (problem.nonlinear_source.value) {
    throw InvalidInput("equation.source", "nonlinear",
                       "independent of u to measure the convergence factor");
  }
  remove_data(problem);
  options.method = Method::wrmg;
  options.cycle = cycle;
  options.guess = Guess::random;
  options.stop = Stop::residual;
  options.tolerance = 1e-200;  // Well short of underflow.
  options.max_iterations = most_cycles;
  options.output_times.clear();

  History history;
  bool cancelled = false;
  options.progress = [&, host = std::move(options.progress)](Progress progress) {
    history.residuals.push_back(progress.estimate);
    progress.fraction =
        std::max(progress.fraction, static_cast<double>(progress.count) / most_cycles);
    cancelled = host && !host(progress);
    return !cancelled && !history.has_settled() && history.cycles() < most_cycles;
  };
  try {
    (void)solve(problem, options);
  } catch (const Cancelled&) {
    if (cancelled) throw;
  }
  return history.factor(history.cycles());
}

}  // namespace fracheat
