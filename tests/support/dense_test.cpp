#include "support/dense.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <random>
#include <vector>

namespace fracheat::detail {
namespace {

constexpr std::array instruction_sets{InstructionSet::baseline, InstructionSet::avx2,
                                      InstructionSet::avx512};

/// Small whole numbers, whose sums are exact in any order.
struct Vectors {
  Vectors(std::size_t count, std::size_t length) : values(count * length) {
    std::mt19937 random(count + length);
    for (double& value : values) value = static_cast<double>(random() % 19) - 9;
    for (std::size_t j = 0; j < count; ++j) each.push_back(&values[j * length]);
  }

  std::vector<double> values;
  std::vector<double*> each;
};

TEST(Dense, CombinesVectorsOfAnyLength) {
  for (const InstructionSet set : instruction_sets) {
    const Device device(Device::Kind::plain, std::min(set, best_instruction_set()));
    for (const auto [inputs, outputs, length] :
         {std::array<std::size_t, 3>{0, 2, 5}, {3, 1, 333}, {7, 263, 173}}) {
      const Vectors in(inputs, length);
      const Vectors out(outputs, length);
      const Vectors factors(inputs, outputs);
      const Combination combination{in.each, out.each, length, factors.values.data(), outputs, 1};
      for (std::size_t item = 0; item < combination.items(); ++item)
        combination.run({item, item + 1}, {&device});
      std::vector<double> expected(out.values.size());
      for (std::size_t n = 0; n < expected.size(); ++n) {
        for (std::size_t j = 0; j < inputs; ++j)
          expected[n] += factors.each[j][n / length] * in.each[j][n % length];
      }
      EXPECT_EQ(out.values, expected);
    }
  }
}

TEST(Dense, FindsWeightedInnerProductsBlockByBlock) {
  constexpr std::size_t length = InnerProducts::entries_in_item + 48;
  const Vectors vectors(5, length);
  const Vectors others(3, length);
  const Vectors weights(1, length);
  std::vector<double> expected(30);
  for (std::size_t i = 0; i < length; ++i) {
    for (std::size_t j = 0; j < 5; ++j) {
      for (std::size_t k = 0; k < 3; ++k) {
        expected[(i / InnerProducts::entries_in_item * 3 + k) * 5 + j] +=
            vectors.each[j][i] * weights.values[i] * others.each[k][i];
      }
    }
  }
  for (const InstructionSet set : instruction_sets) {
    const Device device(Device::Kind::plain, std::min(set, best_instruction_set()));
    std::vector<double> sums(expected.size());
    const InnerProducts products{vectors.each, others.each, weights.values, sums.data()};
    products.run({0, products.items()}, {&device});
    EXPECT_EQ(sums, expected);
  }
}

}  // namespace
}  // namespace fracheat::detail
