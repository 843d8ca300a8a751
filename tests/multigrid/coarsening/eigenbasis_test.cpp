#include "multigrid/coarsening/eigenbasis.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tests/common/elements.hpp"

namespace fracheat::detail {
namespace {

TEST(Eigenbasis, HasTheEigenvaluesOfASealedLine) {
  constexpr int cells = 15;
  const Stencil line(
      {.grid = Grid::uniform({0, cells}, cells), .boundary = Boundary::all(Condition::neumann(0))},
      serially);
  std::vector found = find_eigenbasis(line.spatial_operator()).eigenvalues;
  std::ranges::sort(found);
  EXPECT_NEAR(found[0], 0, 1e-25);
  for (int k = 0; k <= cells; ++k)
    EXPECT_NEAR(found[k], 2 - 2 * std::cos(k * std::numbers::pi / cells), 1e-14);
}

TEST(Eigenbasis, MakesTheOperatorDiagonal) {
  const SpatialOperator spatial = test::linear_elements(2, 5).lumped().spatial_operator();
  const Eigenbasis basis = find_eigenbasis(spatial);
  std::vector<double> u(spatial.size());
  for (std::size_t i = 0; i < u.size(); ++i) u[i] = std::sin(static_cast<double>(i * i));
  std::vector amplitudes = basis.analysis * u;
  for (std::size_t k = 0; k < u.size(); ++k) amplitudes[k] *= basis.eigenvalues[k];
  const std::vector image = basis.synthesis * amplitudes;
  for (std::size_t i = 0; i < u.size(); ++i) {
    EXPECT_NEAR(image[i] * spatial.masses[i],
                spatial.stiffness_times(i, [&](std::size_t j) { return u[j]; }), 1e-12);
  }
}

}  // namespace
}  // namespace fracheat::detail
