// Finds an initial state from the state at t = 1, with one set-up and several solves. The data come
// from an Eigen matrix and the solutions go to a Kokkos view, and neither is copied.

#include <Eigen/LU>
#include <Kokkos_Core.hpp>

#include <cmath>
#include <iostream>
#include <numbers>

#include <fracheat/eigen.hpp>
#include <fracheat/fracheat.hpp>
#include <fracheat/kokkos.hpp>

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);  // First, so that it outlives the solver.
  constexpr double order = 0.6;
  constexpr int nodes = 257;
  constexpr int modes = 3;
  using Columns = Eigen::Matrix<double, Eigen::Dynamic, modes>;

  // The initial state is a sum of sines. Its "measurement" is the exact solution.
  const Eigen::Vector3d truth(1.0, -0.5, 0.25);
  const Eigen::ArrayXd x = Eigen::ArrayXd::LinSpaced(nodes, 0, std::numbers::pi);
  Columns sines(nodes, modes);
  Eigen::VectorXd measured = Eigen::VectorXd::Zero(nodes);
  for (int k = 1; k <= modes; ++k) {
    sines.col(k - 1) = (k * x).sin();
    measured += truth[k - 1] * fracheat::mittag_leffler(order, -k * k) * sines.col(k - 1);
  }

  const fracheat::Problem problem{
      .order = order,
      .grid = fracheat::Grid::uniform({0.0, std::numbers::pi}, nodes - 1),
      .time = {.end = 1.0, .steps = 512},
  };
  fracheat::Solver solver(problem, {.output_times = {1.0}});
  const Kokkos::View<double*, Kokkos::HostSpace> u("u", solver.solution_size());
  Columns responses(nodes, modes);
  for (int k = 0; k < modes; ++k) {
    solver.set_initial(fracheat::as_input(sines.col(k)));
    solver.solve_into(fracheat::as_output(u));
    for (int i = 0; i < nodes; ++i) responses(i, k) = u(i);
  }

  // Least squares, by the normal equations.
  const Eigen::Matrix3d normal = responses.transpose().lazyProduct(responses);
  const Eigen::Vector3d found = normal.inverse() * responses.transpose().lazyProduct(measured);
  std::cout << "true  " << truth.transpose() << "\nfound " << found.transpose() << '\n';
  return (found - truth).norm() < 1e-3 ? 0 : 1;
}
