// stepper dense|soe DIMENSION CELLS STEPS ORDER
//
// The baselines: what one would write instead of fracheat. L1 time stepping on the graded mesh for
// D^order u = Laplace u on (0, pi)^DIMENSION, from a product of sines, keeping every step. Prints
// the seconds and the largest error at the centre. OMP_NUM_THREADS sets the threads.

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <exception>
#include <numbers>
#include <stdexcept>
#include <string_view>

#include <fracheat/mittag_leffler.hpp>

#include "perf/arguments.hpp"
#include "perf/direct_solvers.hpp"
#include "perf/histories.hpp"

namespace fracheat::perf {
namespace {

struct Task {
  bool is_dense;
  int dimension;
  std::size_t cells;
  std::size_t steps;
  double order;
};

template <class History, class Space>
void march(const GradedMesh& mesh, Space& space, const Slices& u) {
  History history(mesh, u.points());
  for (std::size_t m = 1; m <= mesh.steps(); ++m) {
    history.right_side(m, u);
    space.solve(mesh.weight(m, m), u[m]);
  }
}

/// The solver is made before the clock starts, so that FFTW's planning is not counted.
template <class Space>
void run(const Task& task, Space space) {
  const std::size_t side = task.cells - 1;
  const auto sine = [&](std::size_t i) {
    return std::sin(std::numbers::pi * static_cast<double>(i + 1) /
                    static_cast<double>(task.cells));
  };

  const double start = omp_get_wtime();
  const GradedMesh mesh(task.steps, task.order);
  const std::size_t rows = task.dimension == 1 ? 1 : side;
  const Slices u(task.steps + 1, rows * side);
  for (std::size_t i = 0; i < u.points(); ++i) {
    u[0][i] = sine(i % side) * (task.dimension == 1 ? 1 : sine(i / side));
  }
  task.is_dense ? march<DenseHistory>(mesh, space, u) : march<ExponentialHistory>(mesh, space, u);
  const double seconds = omp_get_wtime() - start;

  const std::size_t centre = rows / 2 * side + side / 2;
  double error = 0;
  for (std::size_t m = 1; m <= task.steps; ++m) {
    const double decay =
        mittag_leffler(task.order, -task.dimension * std::pow(mesh.time(m), task.order));
    error = std::max(error, std::abs(u[m][centre] - decay * u[0][centre]));
  }
  std::printf("%.6f %.8e\n", seconds, error);
}

}  // namespace
}  // namespace fracheat::perf

int main(int argc, char** argv) try {
  using namespace fracheat::perf;  // NOLINT(google-build-using-namespace)
  const std::string_view history = argc == 6 ? argv[1] : "";
  if (history != "dense" && history != "soe") {
    throw std::invalid_argument("usage: stepper dense|soe DIMENSION CELLS STEPS ORDER");
  }
  // Within these limits the first step does not underflow, and BLAS can index a slice.
  const int dimension = parse("DIMENSION", argv[2], 1, 2);
  const Task task{history == "dense", dimension,
                  parse<std::size_t>("CELLS", argv[3], 2, dimension == 1 ? 1 << 30 : 1 << 15),
                  parse<std::size_t>("STEPS", argv[4], 1, 10'000'000),
                  parse("ORDER", argv[5], 0.05, 0.99)};
  dimension == 1 ? run(task, Tridiagonal(task.cells)) : run(task, SineTransform(task.cells));
} catch (const std::exception& error) {
  std::fprintf(stderr, "stepper: %s\n", error.what());
  return 2;
}
