#include "multigrid/coarsening/galerkin.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "operators/ranks/split_matrix.hpp"

namespace fracheat::detail {
namespace {

/// -K P.
Sparse times_interpolation(const SpatialOperator& fine, const Numbering& points,
                           AlgebraicCoarsening& step, const ForRanges& for_ranges) {
  const Overlap interpolation =
      with_ghost_rows(step.interpolation, Halo(points, fine.couplings), step.coarse);
  const std::size_t columns = step.coarse.extent();
  return Sparse::in_parts(fine.size(), columns, for_ranges, [&](Range rows, Sparse& part) {
    RowAccumulator row(columns);
    for (std::size_t i = rows.first; i < rows.end; ++i) {
      row.add(interpolation.row(i), -fine.diagonal[i]);
      for (const auto [k, value] : fine.couplings.row(i)) {
        if (value != 0) row.add(interpolation.row(k), value);
      }
      for (const auto [j, value] : row.entries()) part.add(j, value);
      part.end_row();
      row.clear();
    }
  });
}

/// The summation times a matrix with a row for each fine point, but for its diagonal.
Sparse sum_off_diagonal(const Sparse& matrix, const Numbering& points, AlgebraicCoarsening& step,
                        const ForRanges& for_ranges) {
  const Sparse& left = step.summation;
  const Overlap right = with_ghost_rows(matrix, Halo(points, left), step.coarse);
  const std::size_t columns = step.coarse.extent();
  return Sparse::in_parts(left.rows(), columns, for_ranges, [&](Range rows, Sparse& part) {
    RowAccumulator row(columns);
    for (std::size_t i = rows.first; i < rows.end; ++i) {
      for (const auto [k, value] : left.row(i)) row.add(right.row(k), value);
      for (const auto [j, value] : row.entries()) {
        if (std::cmp_not_equal(j, i)) part.add(j, value);
      }
      part.end_row();
      row.clear();
    }
  });
}

/// Those from `least_share` of the strongest at either of their ends.
Sparse without_weak(const Sparse& couplings, const Halo& neighbours, double least_share,
                    const ForRanges& for_ranges) {
  const std::size_t size = couplings.rows();
  std::vector<double> least(neighbours.extent);
  for (std::size_t i = 0; i < size; ++i) {
    for (const auto [j, value] : couplings.row(i))
      least[i] = std::max(least[i], least_share * value);
  }
  neighbours.fill(least);
  return Sparse::in_parts(size, least.size(), for_ranges, [&](Range rows, Sparse& part) {
    for (std::size_t i = rows.first; i < rows.end; ++i) {
      for (const auto [j, value] : couplings.row(i)) {
        if (std::abs(value) >= std::min(least[i], least[j])) part.add(j, value);
      }
      part.end_row();
    }
  });
}

/// A weak coupling can go only where far stronger paths through third points join its ends.
/// Between two inclusions, it may be all that holds them together.
Sparse sparsify(const Sparse& couplings, Numbering& points, double least_share,
                const ForRanges& for_ranges) {
  const Sparse own_strong =
      without_weak(couplings, Halo(points, couplings), least_share, for_ranges);
  const Overlap strong = with_ghost_rows(own_strong, Halo(points, own_strong), points);
  const std::size_t size = points.extent();
  return Sparse::in_parts(couplings.rows(), size, for_ranges, [&](Range rows, Sparse& part) {
    RowAccumulator kept(size);
    RowAccumulator paths(size);
    for (std::size_t i = rows.first; i < rows.end; ++i) {
      kept.add(strong.row(i), 1);
      for (const auto [k, first] : strong.row(i)) {
        for (const auto [j, second] : strong.row(k))
          paths.add(j, std::max(std::min(first, second), 0.0));
      }
      for (const auto [j, value] : couplings.row(i)) {
        if (kept[j] != 0 || paths[j] < 4 * std::abs(value)) part.add(j, value);
      }
      part.end_row();
      kept.clear();
      paths.clear();
    }
  });
}

std::vector<double> interpolated_one(const Sparse& interpolation) {
  std::vector<double> one = interpolation * std::vector(interpolation.columns(), 1.0);
  // Or rounding would let something out of an insulated box.
  std::ranges::replace_if(
      one, [](double x) { return std::abs(x - 1) < 1e-14; }, 1);
  return one;
}

}  // namespace

SpatialOperator galerkin(const SpatialOperator& fine, Numbering& points, AlgebraicCoarsening& step,
                         double least_share, const ForRanges& for_ranges) {
  SpatialOperator coarse{
      .couplings = sum_off_diagonal(times_interpolation(fine, points, step, for_ranges), points,
                                    step, for_ranges),
      .is_symmetric = fine.is_symmetric};
  if (least_share > 0 && fine.is_symmetric)
    coarse.couplings = sparsify(coarse.couplings, step.coarse, least_share, for_ranges);

  const Sparse by_columns =
      step.adjoint ? transposed(step.interpolation, points, step.coarse) : Sparse();
  const Halo halo(points);
  const std::vector<double> one = halo.extended(interpolated_one(step.interpolation));
  const std::vector<double> weights =
      step.adjoint ? halo.extended(interpolated_one(*step.adjoint)) : one;
  std::vector<double> row_sums(fine.size());
  std::vector<double> masses(fine.size());
  for (std::size_t i = 0; i < fine.size(); ++i) {
    row_sums[i] = fine.stiffness_times(i, [&](std::size_t j) { return one[j]; });
    masses[i] = fine.mass_times(i, [&](std::size_t j) { return weights[j]; });
  }
  row_sums = step.summation * halo.extended(std::move(row_sums));
  masses = (step.adjoint ? by_columns : step.summation) * halo.extended(std::move(masses));
  for (std::size_t i = 0; i < masses.size(); ++i) coarse.add_row(row_sums[i], masses[i]);
  return coarse;
}

}  // namespace fracheat::detail
