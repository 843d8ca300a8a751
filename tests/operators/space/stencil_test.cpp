#include "operators/space/stencil.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "tests/common/lattices.hpp"

namespace fracheat::detail {
namespace {

using test::at_points;
using test::random_grid;
using test::uniform;

std::vector<double> times(const SpatialOperator& spatial, const std::vector<double>& u) {
  std::vector<double> result = spatial.couplings * u;
  for (std::size_t i = 0; i < u.size(); ++i)
    result[i] = (spatial.diagonal[i] * u[i] - result[i]) / spatial.masses[i];
  return result;
}

TEST(Stencil, HasTheEigenvaluesOfThePapersLaplacianInEachDimension) {
  using std::numbers::pi;
  for (const std::size_t dimension : {1, 2, 3}) {
    std::vector<Axis> axes;
    double eigenvalue = 0;
    while (axes.size() < dimension) {
      const Axis& axis = axes.emplace_back(Interval{0, pi}, 7 + 3 * axes.size());
      eigenvalue += std::pow(2 * std::sin(3 * axis.width(0) / 2) / axis.width(0), 2);
    }
    const Stencil stencil({.grid = Grid(axes)}, serially);
    const auto mode = at_points(stencil.lattice, [&](auto x) {
      return std::sin(3 * x[2]) * (dimension > 1 ? std::sin(3 * x[1]) : 1) *
             (dimension > 2 ? std::sin(3 * x[0]) : 1);
    });
    const auto image = times(stencil.spatial_operator(), mode);
    for (std::size_t i = 0; i < mode.size(); ++i)
      EXPECT_NEAR(image[i], eigenvalue * mode[i], 1e-12);
  }
}

TEST(Stencil, IsSymmetricAndConservativeOnRandomGrids) {
  std::mt19937 random(12);
  for (int trial = 0; trial < 12; ++trial) {
    const Condition face = trial % 2 == 0 ? Condition::neumann(0) : Condition::periodic();
    const SpatialOperator spatial =
        Stencil({.grid = random_grid(random, 1 + trial % 3),
                 .diffusivity = [](Point p) { return std::exp(std::sin(9 * p.x + p.y * p.z)); },
                 .boundary = Boundary::all(face)},
                serially)
            .spatial_operator();
    std::vector<double> u(spatial.size());
    std::vector<double> v(spatial.size());
    for (std::size_t i = 0; i < u.size(); ++i)
      std::tie(u[i], v[i]) = std::pair{uniform(random, -1, 1), uniform(random, -1, 1)};
    const auto au = times(spatial, u);
    const auto av = times(spatial, v);
    double asymmetry = 0;
    double outflow = 0;
    for (std::size_t i = 0; i < u.size(); ++i) {
      asymmetry += spatial.masses[i] * (v[i] * au[i] - u[i] * av[i]);
      outflow += spatial.masses[i] * au[i];
    }
    EXPECT_NEAR(asymmetry, 0, 1e-11);
    EXPECT_NEAR(outflow, 0, 1e-11);
  }
}

}  // namespace
}  // namespace fracheat::detail
