#include "hmatrix/sweep/hmatrix.hpp"

#include <gtest/gtest.h>

#include <fracheat/errors.hpp>

#include "hmatrix/sweep/line_kernels.hpp"
#include "hmatrix/tree/block_tree.hpp"
#include "support/launch.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

using namespace detail;  // NOLINT(google-build-using-namespace)

/// One group of time lines, as values[m * group_size + lane] from m = 0.
using Lines = std::vector<double>;

/// Replaces lines by -R times them or, given shifts, solves for them.
struct ApplyToLines {
  static constexpr auto label = "test::apply_to_lines";
  HMatrixView<double> matrix;
  std::size_t leaves;
  int carried;
  double* state;
  double* values;
  const double* shifts;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range /*items*/) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    for (std::size_t lane = 0; lane < group_size; lane += lanes) {
      const TimeLines<double, lanes> lines(state + lane, carried);
      lines.start(load<lanes>(values + lane));
      for (std::size_t leaf = 0; leaf < leaves; ++leaf) {
        double* first = values + (leaf * leaf_size + 1) * group_size + lane;
        Pack<double, lanes> x[leaf_size];
        Pack<double, lanes> y[leaf_size]{};
        for (std::size_t m = 0; m < leaf_size; ++m) x[m] = load<lanes>(first + m * group_size);
        if (shifts != nullptr) {
          lines.forward_substitution(
              matrix[leaf], [&](int) FRACHEAT_INLINE_LAMBDA { return load<lanes>(shifts + lane); },
              x);
        } else {
          lines.subtract_product(matrix[leaf], x, y);
        }
        for (std::size_t m = 0; m < leaf_size; ++m) {
          store<lanes>(first + m * group_size, shifts != nullptr ? x[m] : y[m]);
        }
      }
    }
  }
};

Lines apply(const FarField& far, Lines lines, const double* shifts = nullptr,
            InstructionSet set = best_instruction_set()) {
  Device device(Device::Kind::serial, set);
  const auto matrix = HMatrix<double>::build(far, 1, device, serially);
  const std::size_t size = lines.size();
  lines.resize((matrix.leaves.size() * leaf_size + 1) * group_size);
  std::vector<double> state(matrix.carried() * group_size, NAN);
  launch_here({&device}, {0, 1},
              ApplyToLines{HMatrixView(matrix), matrix.leaves.size(),
                           static_cast<int>(matrix.carried()), state.data(), lines.data(), shifts});
  lines.resize(size);
  return lines;
}

Lines random_lines(std::mt19937& random, std::size_t steps) {
  Lines lines((steps + 1) * group_size);
  for (double& value : lines) value = uniform(random, -1, 1);
  return lines;
}

/// The largest relative error of the weights w_{m,j}, each found as the response to a unit jump.
double weight_error(const FarField& far, std::mt19937& random) {
  const Caputo& caputo = far.caputo();
  Lines lines((caputo.steps() + 1) * group_size);
  std::array<std::size_t, group_size> jumps{};
  for (std::size_t lane = 0; lane < group_size; ++lane) {
    jumps[lane] = lane == 0 ? 1 : 1 + random() % caputo.steps();
    for (auto m = jumps[lane]; m <= caputo.steps(); ++m) lines[m * group_size + lane] = 1;
  }
  lines = apply(far, lines);
  double error = 0;
  for (std::size_t lane = 0; lane < group_size; ++lane) {
    for (auto m = jumps[lane]; m <= caputo.steps(); ++m) {
      const double weight = caputo.moments(m, jumps[lane]).mean;
      const double rounding = 1e-15 * caputo.diagonal(m);
      error =
          std::max(error, (std::abs(lines[m * group_size + lane] + weight) - rounding) / weight);
    }
  }
  return error;
}

/// Compares both algorithms with the dense matrix in long double.
void expect_dense_results(const FarField& far, InstructionSet set, std::mt19937& random) {
  const std::size_t steps = far.caputo().steps();
  const Rows rows = dense_rows(far.caputo());
  const Lines given = random_lines(random, steps);
  std::array<double, group_size> shifts{};
  for (double& shift : shifts) shift = std::pow(10.0, uniform(random, -2, 6));
  const Lines product = apply(far, given, nullptr, set);
  const Lines solved = apply(far, given, shifts.data(), set);

  for (std::size_t lane = 0; lane < group_size; lane += 5) {
    std::vector<long double> x{given[lane]};
    for (std::size_t m = 1; m <= steps; ++m) {
      long double sum = 0;
      long double rest = given[m * group_size + lane];
      for (std::size_t j = 0; j <= m; ++j) sum += rows[m][j] * given[j * group_size + lane];
      for (std::size_t j = 0; j < m; ++j) rest -= rows[m][j] * x[j];
      x.push_back(rest / (rows[m][m] + shifts[lane]));
      ASSERT_NEAR(-product[m * group_size + lane], sum, 1e-10 * rows[m][m]) << "step " << m;
      ASSERT_NEAR(solved[m * group_size + lane], x[m], 1e-10 * (1 + std::abs(x[m])))
          << "step " << m;
    }
  }
}

TEST(HMatrix, BothAlgorithmsMatchTheDenseMatrixOnRandomProblems) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 90; ++trial) {
    SCOPED_TRACE(trial);
    const bool taylor = trial % 3 == 0;
    const Scheme scheme = trial % 3 == 2 ? Scheme::l2 : Scheme::l1;
    const double delta = trial % 10 == 4 ? 1 : uniform(random, 0.05, 1);
    const Order order = trial % 7 == 0 ? Order::sum({{delta, 2}, {0.3, 0.5}}) : Order(delta);
    const std::size_t steps = trial < 36 ? trial + 1 : 1 + random() % 300;
    const auto caputo = make_caputo(order, random_time(random, steps, scheme));
    const auto far = taylor ? taylor_blocks(caputo, 26, 0) : nested_bases(caputo, 1e-11, 0);
    const auto set = std::min(static_cast<InstructionSet>(trial / 3 % 3), best_instruction_set());
    expect_dense_results(*far, set, random);
  }
}

TEST(HMatrix, NestedBasesKeepEveryWeightWithinTheAccuracy) {
  std::mt19937 random(3);
  for (const double order : {0.01, 0.05, 0.2, 0.5, 0.8, 0.99}) {
    for (const double accuracy : {1e-3, 1e-6, 1e-9, 1e-12}) {
      const auto caputo = make_caputo(order, {.end = 3, .steps = 1500});
      EXPECT_LT(weight_error(*nested_bases(caputo, accuracy, 0), random), accuracy) << order;
    }
  }
}

TEST(HMatrix, TaylorErrorFallsAsInTheorem31) {
  std::mt19937 random(4);
  const double order = 0.4;
  const auto caputo = make_caputo(order, {.end = 1, .steps = 512});
  double before = 1;
  for (const int rank : {2, 5, 10, 15, 20}) {
    const double error = weight_error(*taylor_blocks(caputo, rank, 0), random);
    EXPECT_LT(error, 1.5 * std::pow(3.0, -rank));
    EXPECT_LT(error, before / 20);
    EXPECT_GT(error, 0);
    before = error;
  }
}

TEST(HMatrix, NestedBasesDoAFractionOfTaylorsWorkAndGrowOnlyWithTheRank) {
  const auto per_step = [](const FarField& far) {
    Device device(Device::Kind::serial);
    return static_cast<double>(HMatrix<float>::build(far, 1, device, serially).bytes()) /
           static_cast<double>(far.caputo().steps());
  };
  const auto few = make_caputo(0.4, {.end = 1, .steps = 2048});
  const auto many = make_caputo(0.4, {.end = 1, .steps = 204800});
  EXPECT_LT(per_step(*nested_bases(few, 1e-9, 0)), per_step(*taylor_blocks(few, 20, 0)) / 5);
  EXPECT_LT(per_step(*nested_bases(many, 1e-9, 0)), 1.4 * per_step(*nested_bases(few, 1e-9, 0)));
}

TEST(HMatrix, ASumOfDerivativesHasTheRankOfOne) {
  const Time time{.end = 1, .steps = 1000, .grading = 3};
  const auto one = make_caputo(0.5, time);
  const auto three = make_caputo(Order::sum({{0.1}, {0.5}, {0.9}}), time);
  EXPECT_EQ(nested_bases(three, 1e-9, 0)->max_rank(), nested_bases(one, 1e-9, 0)->max_rank());
}

TEST(HMatrix, TaylorBlocksRefuseTheL2Scheme) {
  const auto caputo = make_caputo(0.5, {.end = 1, .steps = 8, .scheme = Scheme::l2});
  EXPECT_THROW(taylor_blocks(caputo, 20, 0), InvalidInput);
}

}  // namespace
}  // namespace fracheat::test
