#include "engine/host_matrices.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <fracheat/errors.hpp>

#include "support/checks.hpp"

namespace fracheat::detail {
namespace {

void check_arrays(const std::string& name, const CsrMatrix& matrix) {
  require_size(name + "'s row starts", matrix.starts.size(), matrix.rows + 1);
  require_size(name + "'s values", matrix.values.size(), matrix.indices.size());
  require_finite(name, matrix.values);
  require_range(name + "'s first row start", matrix.starts[0], 0, 0);
  const auto count = static_cast<double>(matrix.values.size());
  require_range(name + "'s last row start", matrix.starts.back(), count, count);
  for (std::size_t i = 0; i < matrix.rows; ++i) {
    if (matrix.starts[i + 1] < matrix.starts[i] || matrix.starts[i + 1] > matrix.starts.back()) {
      require_range(name + "'s start of row " + std::to_string(i + 1), matrix.starts[i + 1],
                    matrix.starts[i], count);
    }
    for (int k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k) {
      if (static_cast<std::size_t>(matrix.indices[k]) < matrix.columns) continue;
      require_range(name + "'s column in row " + std::to_string(i), matrix.indices[k], 0,
                    static_cast<double>(matrix.columns - 1));
    }
  }
}

void add_row_of(const CsrMatrix& matrix, int i, RowAccumulator& row) {
  for (int k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k)
    row.add(matrix.indices[k], matrix.values[k]);
}

bool is_symmetric(const Sparse& couplings, std::span<const double> diagonal) {
  const Sparse transposed = couplings.transposed();
  RowAccumulator difference(diagonal.size());
  for (std::size_t i = 0; i < diagonal.size(); ++i) {
    difference.add(couplings.row(i), 1);
    difference.add(transposed.row(i), -1);
    for (const auto [j, value] : difference.entries()) {
      if (std::abs(value) > 1e-10 * std::abs(diagonal[i])) return false;
    }
    difference.clear();
  }
  return true;
}

Sparse couplings_of_mass(const SpatialOperator& spatial) {
  Sparse result = spatial.couplings;
  Sparse::Entry* entry = result.row_to_fill(0);
  for (const double value : spatial.mass_couplings) (entry++)->value = value;
  return result;
}

double sum_of(std::span<const double> values) { return std::reduce(values.begin(), values.end()); }

}  // namespace

SpatialOperator copy_matrices(const MatrixProblem& problem, bool reads_stiffness) {
  const bool has_mass = problem.mass.rows > 0;
  if (reads_stiffness) check_arrays("space.stiffness", problem.stiffness);
  if (has_mass) check_arrays("space.mass", problem.mass);

  const std::size_t size = problem.stiffness.rows;
  SpatialOperator result{Sparse(size)};
  const std::size_t entries =
      std::max(reads_stiffness ? problem.stiffness.values.size() : 0, problem.mass.values.size());
  result.couplings.reserve(size, entries);
  result.mass_couplings.reserve(entries);
  RowAccumulator stiffness(size);
  RowAccumulator mass(size);
  for (int i = 0; std::cmp_less(i, size); ++i) {
    if (reads_stiffness) add_row_of(problem.stiffness, i, stiffness);
    if (has_mass) add_row_of(problem.mass, i, mass);
    stiffness.add(mass.entries(), 0);  // The two share one pattern.
    long double row_sum = 0;
    for (const auto [j, value] : stiffness.entries()) {
      row_sum += value;
      if (j == i || (value == 0 && mass[j] == 0)) continue;
      result.couplings.add(j, -value);
      result.mass_couplings.push_back(mass[j]);
    }
    result.couplings.end_row();
    result.row_sums.push_back(static_cast<double>(row_sum));
    result.diagonal.push_back(stiffness[i]);
    result.masses.push_back(has_mass ? mass[i] : 1);
    stiffness.clear();
    mass.clear();
  }
  if (std::ranges::all_of(result.mass_couplings, [](double value) { return value == 0; }))
    result.mass_couplings = std::vector<double>();
  result.is_symmetric = is_symmetric(result.couplings, result.diagonal);
  result.has_symmetric_mass =
      !result.has_consistent_mass() || is_symmetric(couplings_of_mass(result), result.masses);
  return result;
}

std::optional<std::string> check_sign(const SpatialOperator& spatial, double least_shift) {
  const double trace = sum_of(spatial.diagonal);
  if (std::ranges::max(spatial.diagonal) > 0 || sum_of(spatial.masses) <= 0 ||
      sum_of(spatial.row_sums) <= 0.75 * trace)
    return std::nullopt;
  for (std::size_t i = 0; i < spatial.size(); ++i) {
    if (least_shift * spatial.masses[i] + spatial.diagonal[i] >= 0) continue;
    throw InvalidInput("space.stiffness", "of the wrong sign, with a negative diagonal",
                       "the matrix of -div grad: multiply it by -1");
  }
  return "space.stiffness has a negative diagonal, so this is diffusion backwards in time; if "
         "that is not meant, multiply it by -1";
}

bool has_growth(const SpatialOperator& spatial) {
  return sum_of(spatial.row_sums) < -1e-12 * std::abs(sum_of(spatial.diagonal));
}

}  // namespace fracheat::detail
