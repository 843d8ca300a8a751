// P1 finite elements on the square (-1, 1)^2 less its upper right quarter, with u = 0 on the edge.
// From u = sin(pi x) sin(pi y), the exact solution is that times E_0.5(-2 pi^2 t^0.5).
//
// Usage: l_shape [CELLS [STEPS]] [--write]
//
// CELLS is the number of cells in a unit of length; 184 give 100,833 unknowns. --write puts the
// matrices in stiffness.mtx and mass.mtx, in the current folder.

#include <Eigen/SparseCore>
#include <unsupported/Eigen/SparseExtra>

#include <array>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <numbers>
#include <string_view>
#include <vector>

#include <fracheat/eigen.hpp>
#include <fracheat/fracheat.hpp>

namespace {

using std::numbers::pi;
using Matrix = Eigen::SparseMatrix<double>;

struct Mesh {
  double width;
  std::vector<fracheat::Point> unknowns{};
  /// The unknown at each corner, or -1 on the edge. The right angle comes first.
  std::vector<std::array<int, 3>> triangles{};
};

Mesh l_shape(int cells) {
  Mesh mesh{1.0 / cells};
  const int side = 2 * cells;
  Eigen::ArrayXXi number = Eigen::ArrayXXi::Constant(side + 1, side + 1, -1);
  for (int i = 1; i < side; ++i) {
    for (int j = 1; j < (i < cells ? side : cells); ++j) {
      number(i, j) = static_cast<int>(mesh.unknowns.size());
      mesh.unknowns.push_back({i * mesh.width - 1, j * mesh.width - 1});
    }
  }
  for (int i = 0; i < side; ++i) {
    for (int j = 0; j < (i < cells ? side : cells); ++j) {
      mesh.triangles.push_back({number(i, j), number(i + 1, j), number(i, j + 1)});
      mesh.triangles.push_back({number(i + 1, j + 1), number(i, j + 1), number(i + 1, j)});
    }
  }
  return mesh;
}

/// All triangles are congruent, and so share one element matrix.
Matrix assemble(const Mesh& mesh, double scale, const Eigen::Matrix3d& element) {
  std::vector<Eigen::Triplet<double>> entries;
  for (const auto& corners : mesh.triangles) {
    for (int a = 0; a < 3; ++a) {
      for (int b = 0; b < 3; ++b) {
        if (corners[a] >= 0 && corners[b] >= 0)
          entries.emplace_back(corners[a], corners[b], scale * element(a, b));
      }
    }
  }
  Matrix matrix(std::ssize(mesh.unknowns), std::ssize(mesh.unknowns));
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// The whole number in `text`, or 0.
long number_in(const char* text) {
  char* end = nullptr;
  const long number = std::strtol(text, &end, 10);
  return *end == '\0' ? number : 0;
}

}  // namespace

int main(int argc, char** argv) try {
  const bool writes = argc > 1 && std::string_view(argv[argc - 1]) == "--write";
  if (writes) --argc;
  const long cells = argc > 1 ? number_in(argv[1]) : 32;
  const long steps = argc > 2 ? number_in(argv[2]) : 256;
  if (argc > 3 || cells < 2 || cells > 2000 || steps < 1) {
    std::cerr << "Usage: l_shape [CELLS [STEPS]] [--write], with 2 to 2000 cells\n";
    return 2;
  }

  const Mesh mesh = l_shape(static_cast<int>(cells));
  const double h = mesh.width;
  const Matrix stiffness =
      assemble(mesh, 0.5, Eigen::Matrix3d{{2, -1, -1}, {-1, 1, 0}, {-1, 0, 1}});
  const Matrix mass = assemble(mesh, h * h / 24, Eigen::Matrix3d{{2, 1, 1}, {1, 2, 1}, {1, 1, 2}});
  if (writes &&
      !(Eigen::saveMarket(stiffness, "stiffness.mtx") && Eigen::saveMarket(mass, "mass.mtx"))) {
    std::cerr << "cannot write stiffness.mtx and mass.mtx\n";
    return 1;
  }
  Eigen::VectorXd initial(mesh.unknowns.size());
  for (int i = 0; i < initial.size(); ++i)
    initial[i] = std::sin(pi * mesh.unknowns[i].x) * std::sin(pi * mesh.unknowns[i].y);

  const fracheat::EigenCsr stiffness_rows(stiffness);
  const fracheat::EigenCsr mass_rows(mass);
  const fracheat::MatrixProblem problem{
      .order = 0.5,
      .stiffness = stiffness_rows.view(),
      .mass = mass_rows.view(),
      .time = {.end = 1.0, .steps = static_cast<std::size_t>(steps)},
      .initial = fracheat::as_input(initial),
  };
  const fracheat::Solution u = fracheat::solve(problem, {.output_times = {1.0}});

  const double decay = fracheat::mittag_leffler(0.5, -2 * pi * pi);
  const double error =
      (fracheat::as_map(u).row(0).transpose() / decay - initial).lpNorm<Eigen::Infinity>();
  const fracheat::Report& report = u.report();
  std::cout << "unknowns        " << initial.size() << '\n'
            << "steps           " << steps << '\n'
            << "seconds         " << report.seconds.setup + report.seconds.solve << '\n'
            << "factorisations  " << report.factorisations << '\n'
            << "iterations      " << report.iterations << " at most in a step\n"
            << "relative error  " << error << '\n';
  // The elements are of order 2, and the scheme in time of order 2 - 0.5.
  return error < 5 * (h * h + std::pow(steps, -1.5)) ? 0 : 1;
} catch (const fracheat::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
