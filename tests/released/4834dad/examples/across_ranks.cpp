// The paper's first problem on a cube, split among the ranks of `mpirun -n 4 across_ranks`.

#include <cmath>
#include <cstdio>
#include <numbers>

#include <fracheat/fracheat.hpp>
#include <fracheat/mpi.hpp>

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);

  const fracheat::Interval side{0, std::numbers::pi};
  const auto shape = [](fracheat::Point p) {
    return std::sin(p.x) * std::sin(p.y) * std::sin(p.z);
  };
  const auto decay = [](double t) { return fracheat::mittag_leffler(0.4, -3 * std::pow(t, 0.4)); };
  const fracheat::Problem problem{.order = 0.4,
                                  .grid = fracheat::Grid::uniform(side, side, side, 32),
                                  .time = {.end = 1, .steps = 64},
                                  .initial = shape};
  const fracheat::Solution u = fracheat::solve(
      problem, {.threads = 1, .communicator = fracheat::as_communicator(MPI_COMM_WORLD)});
  const double error = fracheat::max_error(u, fracheat::SpaceTimeFunction::sum({{decay, shape}}));

  const auto [i, j, k] = u.part().first;
  std::printf("%zu nodes from (%zu, %zu, %zu); the largest error on any rank is %.1e\n",
              u.part().size(), i, j, k, error);
  MPI_Finalize();
  return error < 3e-3 ? 0 : 1;
}
