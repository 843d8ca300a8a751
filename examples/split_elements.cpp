// A finite element host under `mpirun -n 4 split_elements`. Each rank assembles its own rows of the
// matrices of linear triangles on the unit square, with u = 0 around it, and hands them to
// fracheat.

#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <map>
#include <numbers>
#include <vector>

#include <fracheat/fracheat.hpp>
#include <fracheat/mpi.hpp>

namespace {

constexpr std::int64_t side = 96;  // The unknown nodes along each axis.

/// Node (i, j), where -1 and `side` lie on the boundary. The mesh is a warped lattice.
struct Node {
  std::int64_t i;
  std::int64_t j;

  [[nodiscard]] bool is_unknown() const { return 0 <= i && i < side && 0 <= j && j < side; }
  [[nodiscard]] std::int64_t number() const { return i * side + j; }
  [[nodiscard]] fracheat::Point position() const {
    const double x = static_cast<double>(i + 1) / (side + 1);
    const double y = static_cast<double>(j + 1) / (side + 1);
    const double warp = 0.5 * x * (1 - x) * y * (1 - y);
    return {x + warp, y - warp};
  }
};

/// A rank's rows in compressed form, with the columns numbered as in the whole matrix.
struct Rows {
  std::vector<std::int64_t> starts{0};
  std::vector<std::int64_t> columns;
  std::vector<double> stiffness;
  std::vector<double> mass;

  /// The row of a node is a sum over the six triangles around it.
  void add(Node node) {
    const auto [i, j] = node;
    const std::array<Node, 6> ring{
        {{i + 1, j}, {i + 1, j + 1}, {i, j + 1}, {i - 1, j}, {i - 1, j - 1}, {i, j - 1}}};
    std::map<std::int64_t, std::array<double, 2>> row;
    for (std::size_t t = 0; t < ring.size(); ++t) {
      const std::array corners{node, ring[t], ring[(t + 1) % ring.size()]};
      const auto opposite_edge = [&](std::size_t k) {
        const fracheat::Point from = corners[(k + 1) % 3].position();
        const fracheat::Point to = corners[(k + 2) % 3].position();
        return fracheat::Point{to.x - from.x, to.y - from.y};
      };
      const fracheat::Point own = opposite_edge(0);
      const double area = (own.x * opposite_edge(1).y - own.y * opposite_edge(1).x) / 2;
      for (std::size_t k = 0; k < corners.size(); ++k) {
        if (!corners[k].is_unknown()) continue;
        const fracheat::Point other = opposite_edge(k);
        row[corners[k].number()][0] += (own.x * other.x + own.y * other.y) / (4 * area);
        row[corners[k].number()][1] += area / (k == 0 ? 6 : 12);
      }
    }
    for (const auto& [column, values] : row) {
      columns.push_back(column);
      stiffness.push_back(values[0]);
      mass.push_back(values[1]);
    }
    starts.push_back(std::ssize(columns));
  }
};

}  // namespace

int main(int argc, char** argv) {
  int provided = 0;
  int rank = 0;
  int ranks = 1;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  using std::numbers::pi;
  const std::int64_t first = side * side * rank / ranks;
  const std::int64_t end = side * side * (rank + 1) / ranks;
  Rows rows;
  std::vector<double> mode;
  for (std::int64_t number = first; number < end; ++number) {
    const Node node{number / side, number % side};
    rows.add(node);
    mode.push_back(std::sin(pi * node.position().x) * std::sin(pi * node.position().y));
  }
  const auto matrix_of = [&](const std::vector<double>& values) {
    return fracheat::CsrMatrix{.rows = mode.size(),
                               .columns = side * side,
                               .values = values,
                               .first_row = static_cast<std::size_t>(first),
                               .starts64 = rows.starts,
                               .indices64 = rows.columns};
  };

  const fracheat::MatrixProblem problem{.order = 0.5,
                                        .stiffness = matrix_of(rows.stiffness),
                                        .mass = matrix_of(rows.mass),
                                        .time = {.end = 0.01, .steps = 128},
                                        .initial = mode};
  const fracheat::Solution u = fracheat::solve(
      problem, {.threads = 1, .communicator = fracheat::as_communicator(MPI_COMM_WORLD)});

  // The initial value is a mode of the square, which decays as a Mittag-Leffler function.
  const auto decay = [](double t) {
    return fracheat::mittag_leffler(0.5, -2 * pi * pi * std::sqrt(t));
  };
  const double error = fracheat::max_error(u, fracheat::SpaceTimeFunction::sum({{decay, mode}}));
  std::printf("%zu rows from %zu; the largest error on any rank is %.1e\n", u.part().size(),
              u.part().first[0], error);
  MPI_Finalize();
  return error < 1e-3 ? 0 : 1;
}
