#include "multigrid/kernels/krylov.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/multigrid/plain_cycle.hpp"

namespace fracheat::detail {
namespace {

/// The largest error after each step on a system whose preconditioned matrix is diagonal, with
/// three eigenvalues. Plain iteration would diverge.
template <class Real>
std::vector<double> errors(InstructionSet set) {
  constexpr std::size_t size = 2 * KrylovSpace::block_size + 3 * 16;
  constexpr std::array eigenvalues{0.3, 1.1, 2.5};
  constexpr double unit = 4;
  std::mt19937 random(18);
  const std::vector known = test::random_waves(random, 1, size)[1];
  Device device(Device::Kind::serial, set);
  std::vector<double> u(size);
  std::vector<Real> e(size);
  KrylovSpace space(std::span<const Real>(e), device);
  std::vector<double> result;
  for (int step = 0; step <= KrylovSpace::depth; ++step) {
    for (std::size_t i = 0; i < size; ++i)
      e[i] = static_cast<Real>(eigenvalues[i % 3] * (known[i] - u[i]) / unit);
    if (space.has_steps()) space.multiply({0, space.blocks()}, {&device});
    space.choose({});
    for (std::size_t block = 0; block < space.blocks(); ++block)
      space.advance({block, block + 1}, unit, u, {&device});
    double error = 0;
    for (std::size_t i = 0; i < size; ++i) error = std::max(error, std::abs(u[i] - known[i]));
    result.push_back(error);
  }
  return result;
}

TEST(KrylovSpace, EndsLikeGmresAfterOneStepForEachEigenvalue) {
  for (const InstructionSet set : test::instruction_sets()) {
    const std::vector in_double = errors<double>(set);
    EXPECT_NEAR(in_double[0], 1.5, 0.01);
    EXPECT_GT(in_double[2], 0.1);
    EXPECT_LT(in_double[3], 1e-7);
    EXPECT_LT(errors<float>(set)[3], 1e-3);
  }
}

}  // namespace
}  // namespace fracheat::detail
