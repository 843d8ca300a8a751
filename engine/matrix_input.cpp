#include "engine/matrix_input.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

#include <fracheat/errors.hpp>

#include "operators/ranks/split_matrix.hpp"
#include "support/checks.hpp"
#include "support/text.hpp"

namespace fracheat::detail {
namespace {

/// The host's integers, in whichever width it gave them.
class Integers {
 public:
  Integers(const std::string& name, std::span<const int> narrow, std::span<const std::int64_t> wide)
      : narrow_(narrow), wide_(wide) {
    if (!narrow.empty() && !wide.empty())
      throw InvalidInput(name, "given with 32 bits and with 64", "given once");
  }

  [[nodiscard]] std::size_t size() const noexcept { return narrow_.size() + wide_.size(); }
  [[nodiscard]] std::int64_t operator[](std::size_t i) const noexcept {
    return wide_.empty() ? narrow_[i] : wide_[i];
  }

 private:
  std::span<const int> narrow_;
  std::span<const std::int64_t> wide_;
};

/// A rank's rows of one matrix, checked.
class GivenRows {
 public:
  GivenRows(const std::string& name, const CsrMatrix& matrix)
      : starts_(name + "'s row starts", matrix.starts, matrix.starts64),
        indices_(name + "'s indices", matrix.indices, matrix.indices64),
        values_(matrix.values) {
    require_size(name + "'s values", values_.size(), indices_.size());
    if (matrix.rows == 0 && values_.empty()) return;
    require_size(name + "'s row starts", starts_.size(), matrix.rows + 1);
    const auto start = [&](std::size_t i) { return static_cast<double>(starts_[i]); };
    const auto count = static_cast<double>(values_.size());
    if (start(0) != 0) throw InvalidInput(name + "'s first row start", start(0), "0");
    if (start(matrix.rows) != count) {
      throw InvalidInput(name + "'s last row start", start(matrix.rows),
                         std::to_string(values_.size()) + ", the number of its values");
    }
    for (std::size_t i = 0; i < matrix.rows; ++i) {
      const std::size_t row = matrix.first_row + i;
      if (start(i + 1) < start(i) || start(i + 1) > count)
        require_range(name + "'s start of row " + std::to_string(row + 1), start(i + 1), start(i),
                      count);
      for (auto k = starts_[i]; k < starts_[i + 1]; ++k) {
        if (!std::isfinite(values_[k]))
          throw InvalidInput(name, to_text(values_[k]) + " in row " + std::to_string(row),
                             "finite");
        if (static_cast<std::size_t>(indices_[k]) < matrix.columns) continue;
        require_range(name + "'s column in row " + std::to_string(row),
                      static_cast<double>(indices_[k]), 0, static_cast<double>(matrix.columns - 1));
      }
    }
  }

  [[nodiscard]] std::size_t entries() const noexcept { return values_.size(); }

  void find_ghosts(const RowRanges& ranges, Numbering& points) const {
    for (std::size_t k = 0; k < entries() && points.ranks().are_several(); ++k)
      points.number(ranges.address(indices_[k]));
  }

  void add_row(std::size_t i, const RowRanges& ranges, Numbering& points,
               RowAccumulator& row) const {
    if (entries() == 0) return;
    for (auto k = starts_[i]; k < starts_[i + 1]; ++k)
      row.add(points.number(ranges.address(indices_[k])), values_[k]);
  }

 private:
  Integers starts_;
  Integers indices_;
  std::span<const double> values_;
};

bool is_given(const CsrMatrix& matrix) {
  return matrix.rows > 0 || matrix.columns > 0 || !matrix.values.empty();
}

bool is_symmetric(const Sparse& couplings, std::span<const double> diagonal, Numbering points) {
  const Sparse reversed = transposed(couplings, points, points);
  RowAccumulator difference(points.extent());
  bool are_alike = true;
  for (std::size_t i = 0; i < diagonal.size() && are_alike; ++i) {
    difference.add(couplings.row(i), 1);
    difference.add(reversed.row(i), -1);
    are_alike = std::ranges::all_of(difference.entries(), [&](Sparse::Entry entry) {
      return std::abs(entry.value) <= 1e-10 * std::abs(diagonal[i]);
    });
    difference.clear();
  }
  return !points.ranks().any(!are_alike);
}

Sparse couplings_of_mass(const SpatialOperator& spatial) {
  Sparse result = spatial.couplings;
  Sparse::Entry* entry = result.row_to_fill(0);
  for (const double value : *spatial.mass_couplings) (entry++)->value = value;
  return result;
}

double sum_of(std::span<const double> values, const HostMatrices& matrices) {
  return matrices.points.ranks().total(std::reduce(values.begin(), values.end()));
}

}  // namespace

void check_shapes(const MatrixProblem& problem, const Ranks& ranks) {
  const CsrMatrix& stiffness = problem.stiffness;
  const CsrMatrix& mass = problem.mass;
  const Shape shape{stiffness.rows, stiffness.columns};
  if (!ranks.are_several()) require_square("space.stiffness", shape);
  require_count("the number of rows of space.stiffness", stiffness.rows);
  require_count("the number of columns of space.stiffness", stiffness.columns);
  require_count("the first row of space.stiffness", stiffness.first_row);
  require_count("the number of rows of space.mass", mass.rows);

  // A rank without rows may leave both matrices unset.
  const auto size = ranks.largest(static_cast<double>(stiffness.columns));
  require_range("the size of space.stiffness", size, 1, 0x1p52);
  if (is_given(stiffness) && static_cast<double>(stiffness.columns) != size) {
    throw InvalidInput(
        "the number of columns of space.stiffness",
        std::to_string(stiffness.columns) + " on rank " + std::to_string(ranks.rank()),
        "the size of the whole matrix, which another rank gives as " + to_text(size));
  }
  if (!ranks.any(is_given(mass)) || (stiffness.rows == 0 && mass.rows == 0)) return;
  require_like("space.mass", {mass.rows, mass.columns}, "space.stiffness", shape);
  if (mass.first_row != stiffness.first_row) {
    throw InvalidInput("the first row of space.mass", std::to_string(mass.first_row),
                       std::to_string(stiffness.first_row) + ", like that of space.stiffness");
  }
}

HostMatrices copy_matrices(const MatrixProblem& problem, bool reads_stiffness, const Ranks& ranks) {
  const std::size_t size = problem.stiffness.rows;
  const std::size_t first = problem.stiffness.first_row;
  RowRanges ranges("space.stiffness", ranks.largest(problem.stiffness.columns),
                   {first, first + size}, ranks);
  const GivenRows given_stiffness("space.stiffness",
                                  reads_stiffness ? problem.stiffness : CsrMatrix{});
  const GivenRows given_mass("space.mass", problem.mass);
  const bool has_mass = problem.mass.rows > 0;
  Numbering points(size, ranks);
  given_stiffness.find_ghosts(ranges, points);
  given_mass.find_ghosts(ranges, points);

  SpatialOperator result{Sparse(points.extent())};
  const std::size_t entries = std::max(given_stiffness.entries(), given_mass.entries());
  result.couplings.reserve(size, entries);
  std::vector<double> mass_couplings;
  mass_couplings.reserve(entries);
  RowAccumulator stiffness(points.extent());
  RowAccumulator mass(points.extent());
  for (int i = 0; std::cmp_less(i, size); ++i) {
    given_stiffness.add_row(i, ranges, points, stiffness);
    given_mass.add_row(i, ranges, points, mass);
    stiffness.add(mass.entries(), 0);  // The two share one pattern.
    long double row_sum = 0;
    for (const auto [j, value] : stiffness.entries()) {
      row_sum += value;
      if (j == i || (value == 0 && mass[j] == 0)) continue;
      result.couplings.add(j, -value);
      mass_couplings.push_back(mass[j]);
    }
    result.couplings.end_row();
    result.row_sums.push_back(static_cast<double>(row_sum));
    result.diagonal.push_back(stiffness[i]);
    result.masses.push_back(has_mass ? mass[i] : 1);
    stiffness.clear();
    mass.clear();
  }
  if (ranks.any(std::ranges::any_of(mass_couplings, [](double value) { return value != 0; })))
    result.mass_couplings = std::move(mass_couplings);
  result.is_symmetric = is_symmetric(result.couplings, result.diagonal, points);
  result.has_symmetric_mass = !result.has_consistent_mass() ||
                              is_symmetric(couplings_of_mass(result), result.masses, points);
  return {std::move(result), std::move(points), std::move(ranges)};
}

std::optional<std::string> check_sign(const HostMatrices& matrices, double least_shift) {
  const SpatialOperator& spatial = matrices.rows;
  const double trace = sum_of(spatial.diagonal, matrices);
  if (matrices.points.ranks().any(
          std::ranges::any_of(spatial.diagonal, [](double x) { return x > 0; })) ||
      sum_of(spatial.masses, matrices) <= 0 || sum_of(spatial.row_sums, matrices) <= 0.75 * trace)
    return std::nullopt;
  for (std::size_t i = 0; i < spatial.size(); ++i) {
    if (least_shift * spatial.masses[i] + spatial.diagonal[i] >= 0) continue;
    throw InvalidInput("space.stiffness", "of the wrong sign, with a negative diagonal",
                       "the matrix of -div grad: multiply it by -1");
  }
  return "space.stiffness has a negative diagonal, so this is diffusion backwards in time; if "
         "that is not meant, multiply it by -1";
}

bool has_growth(const HostMatrices& matrices) {
  const double trace = sum_of(matrices.rows.diagonal, matrices);
  return sum_of(matrices.rows.row_sums, matrices) < -1e-12 * std::abs(trace);
}

}  // namespace fracheat::detail
