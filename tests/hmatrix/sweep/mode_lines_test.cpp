#include "hmatrix/sweep/mode_lines.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

using namespace detail;  // NOLINT(google-build-using-namespace)

TEST(ModeLines, RelaxFromTheirInitialValuesAsDenseForwardSubstitutionDoes) {
  constexpr std::size_t steps = 150;
  constexpr std::size_t modes = 11;
  const Caputo caputo = make_caputo(0.6, {.end = 1, .steps = steps, .scheme = Scheme::l2});
  const Rows rows = dense_rows(caputo);
  for (const auto set : {InstructionSet::baseline, InstructionSet::avx2, InstructionSet::avx512}) {
    Device device(Device::Kind::plain, std::min(set, best_instruction_set()));
    const auto matrix =
        HMatrix<double>::build(*nested_bases(caputo, 1e-12, 0), 1, device, serially);
    std::vector<double> forcing(round_up(steps, leaf_size));
    find_initial_forcing(matrix, forcing, {&device});

    std::vector<double> eigenvalues;
    std::vector<double> initial;
    std::vector<double*> lines;
    std::vector values(modes, forcing);
    for (std::vector<double>& line : values) {
      eigenvalues.push_back(std::pow(3.0, lines.size()) - 1.5);
      initial.push_back(std::cos(lines.size()));
      lines.push_back(line.data());
    }
    const ModeLines problem{&matrix, eigenvalues, initial, forcing, lines};
    for (std::size_t item = 0; item < problem.items(); ++item)
      problem.run({item, item + 1}, {&device});

    for (std::size_t k = 0; k < modes; ++k) {
      std::vector<long double> x{initial[k]};
      for (std::size_t m = 1; m <= steps; ++m) {
        const long double past = std::inner_product(x.begin(), x.end(), rows[m].begin(), 0.0L);
        x.push_back(-past / (rows[m][m] + eigenvalues[k]));
        ASSERT_NEAR(values[k][m - 1], static_cast<double>(x[m]), 1e-11) << k << ", " << m;
      }
    }
  }
}

}  // namespace
}  // namespace fracheat::test
