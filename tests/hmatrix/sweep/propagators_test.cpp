#include "hmatrix/sweep/propagators.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "tests/common/reference_time.hpp"

namespace fracheat::detail {
namespace {

/// What a leaf with u = 0 does to the state, up to the next leaf's change of basis.
void pass_leaf(const HMatrix<double>& matrix, std::size_t leaf, std::vector<double>& state) {
  const auto write = matrix[leaf].far.write;
  for (int k = 0; k < write.rows; ++k)
    state[write.slots[k]] *= write.values[k * (window_size + 1) + window_size];
  const auto rebase = matrix[leaf + 1].far.rebase;
  const std::vector basis(state.begin(), state.begin() + matrix.basis_size);
  for (int k = 0; k < rebase.rows; ++k) {
    state[rebase.slots[k]] =
        std::inner_product(basis.begin(), basis.end(), rebase.values + k * basis.size(), 0.0);
  }
}

TEST(Propagators, CarryAStateAcrossEachNodeAsItsLeavesDoInTurn) {
  const Caputo caputo = test::make_caputo(0.4, {.end = 1, .steps = 1100});
  std::mt19937 random(3);
  for (const auto& far : {nested_bases(caputo, 1e-9, 0), taylor_blocks(caputo, 5, 0)}) {
    Device device(Device::Kind::plain);
    const auto matrix = HMatrix<double>::build(*far, 1, device, serially);
    const auto [diagonals, parts, dense] = Propagators::of(matrix, device, serially);
    const std::size_t slots = matrix.state_slots;
    const std::size_t basis = matrix.basis_size;
    EXPECT_EQ(dense.empty(), basis == 0);
    std::vector<double> before(slots);
    for (double& x : before) x = std::uniform_real_distribution(-1.0, 1.0)(random);

    for (std::size_t size = 1; size < matrix.leaves.size(); size *= 2) {
      for (std::size_t first = 0; first + size < matrix.leaves.size(); first += size) {
        std::vector expected = before;
        for (auto leaf = first; leaf < first + size; ++leaf) pass_leaf(matrix, leaf, expected);
        const std::size_t node = Propagators::number({first, first + size});
        for (std::size_t s = 0; s < slots; ++s) {
          double found = diagonals[node * slots + s] * before[s];
          for (std::size_t i = 0; i < basis && parts[node] >= 0; ++i)
            found += dense[(parts[node] * slots + s) * basis + i] * before[i];
          ASSERT_NEAR(found, expected[s], 1e-13) << size << " leaves from " << first;
        }
      }
    }
  }
}

}  // namespace
}  // namespace fracheat::detail
