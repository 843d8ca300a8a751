#include "multigrid/coarsening/interpolation.hpp"

#include <algorithm>
#include <iterator>
#include <limits>

#include "multigrid/coarsening/coarse_points.hpp"
#include "operators/ranks/split_matrix.hpp"

namespace fracheat::detail {
namespace {

/// Which interpolation weights are kept: from this share of a row's largest one, up to so many.
struct Truncation {
  double least_share = 0;
  std::size_t most_weights = std::numeric_limits<std::size_t>::max();
};

/// Solves a fine point's equation for it, in terms of the coarse points within two strong couplings
/// (extended+i interpolation). Adding coarse points until one coupling serves would keep several in
/// each small inclusion for many levels, and slow the V-cycle threefold.
class Interpolator {
 public:
  /// `numbers` is negative for the fine points and ghosts.
  Interpolator(const SpatialOperator& spatial, const Overlap& couplings, const Overlap& strong,
               std::span<const int> numbers)
      : spatial_(&spatial),
        couplings_(&couplings),
        strong_(&strong),
        numbers_(numbers),
        weights_(numbers.size()),
        used_by_(numbers.size(), numbers.size()) {}

  void interpolate(std::size_t i, RowAccumulator& row) {
    sources_.clear();
    collect(i, i);
    for (const Sparse::Entry& coupling : strong_->row(i)) {
      if (!is_coarse(coupling.column)) collect(coupling.column, i);
    }
    if (sources_.empty() && !spatial_->is_symmetric) return take_coarse_neighbours(i, row);

    // A coupling that cannot be traced to a source is left out, as if its far end equalled point i.
    for (const auto [j, value] : couplings_->row(i)) {
      if (value <= 0) continue;
      if (used_by_[j] == i) {
        weights_[j] += value;
      } else if (!is_coarse(j)) {
        distribute(j, value, i);
      }
    }
    double total = std::max(spatial_->row_sums[i], 0.0);
    for (const int j : sources_) total += weights_[j];
    for (const int j : sources_) row.add(numbers_[j], weights_[j] / total);
  }

 private:
  [[nodiscard]] bool is_coarse(int point) const { return numbers_[point] >= 0; }

  /// The coarse points were chosen for the flow, and may all lie on the wrong side for its adjoint.
  void take_coarse_neighbours(std::size_t i, RowAccumulator& row) const {
    const auto serves = [&](Sparse::Entry entry) {
      return is_coarse(entry.column) && !strong_->row(i).empty();
    };
    const auto neighbours = couplings_->row(i);
    const auto count = static_cast<double>(std::ranges::count_if(neighbours, serves));
    for (const Sparse::Entry entry : neighbours) {
      if (serves(entry)) row.add(numbers_[entry.column], 1 / count);
    }
  }

  void collect(std::size_t around, std::size_t i) {
    for (const Sparse::Entry& coupling : strong_->row(around)) {
      if (!is_coarse(coupling.column) || used_by_[coupling.column] == i) continue;
      used_by_[coupling.column] = i;
      weights_[coupling.column] = 0;
      sources_.push_back(coupling.column);
    }
  }

  /// Takes a fine neighbour for a mean of the sources and of point i.
  void distribute(int fine, double value, std::size_t i) {
    double sum = 0;
    for (const auto [j, coupling] : couplings_->row(fine)) {
      if (coupling > 0 && (used_by_[j] == i || static_cast<std::size_t>(j) == i)) sum += coupling;
    }
    for (const auto [j, coupling] : couplings_->row(fine)) {
      if (coupling > 0 && used_by_[j] == i) weights_[j] += value * coupling / sum;
    }
  }

  const SpatialOperator* spatial_;
  const Overlap* couplings_;
  const Overlap* strong_;
  std::span<const int> numbers_;
  std::vector<double> weights_;
  std::vector<std::size_t> used_by_;
  std::vector<int> sources_;
};

/// Adds the larger weights as a row of the interpolation, scaled so that their sum stays.
void add_truncated(std::span<const Sparse::Entry> weights, const Truncation& truncation,
                   std::vector<Sparse::Entry>& kept, Sparse& interpolation) {
  double largest = 0;
  double all = 0;
  for (const Sparse::Entry& weight : weights) {
    largest = std::max(largest, weight.value);
    all += weight.value;
  }
  kept.clear();
  std::ranges::copy_if(weights, std::back_inserter(kept), [&](Sparse::Entry weight) {
    return weight.value > 0 && weight.value >= truncation.least_share * largest;
  });
  while (kept.size() > truncation.most_weights)
    kept.erase(std::ranges::min_element(kept, {}, &Sparse::Entry::value));
  double sum = 0;
  for (const Sparse::Entry& weight : kept) sum += weight.value;
  for (const auto [j, weight] : kept) interpolation.add(j, weight * all / sum);
  interpolation.end_row();
}

/// One Jacobi sweep on the rows of the fine points.
Sparse smooth(const Overlap& interpolation, std::size_t columns, const SpatialOperator& fine,
              std::span<const int> numbers, const Truncation& truncation,
              const ForRanges& for_ranges) {
  return Sparse::in_parts(fine.size(), columns, for_ranges, [&](Range rows, Sparse& part) {
    RowAccumulator row(columns);
    std::vector<Sparse::Entry> kept;
    for (std::size_t i = rows.first; i < rows.end; ++i) {
      const double diagonal = fine.diagonal[i] - std::min(fine.row_sums[i], 0.0);
      if (numbers[i] >= 0) {
        row.add(interpolation.row(i), 1);
      } else if (diagonal > 0) {
        for (const auto [j, value] : fine.couplings.row(i))
          row.add(interpolation.row(j), value / diagonal);
      }
      add_truncated(row.entries(), truncation, kept, part);
      row.clear();
    }
  });
}

}  // namespace

Sparse interpolate(const SpatialOperator& fine, const Sparse& strong, Numbering& points,
                   std::span<const Address> images, Numbering& coarse, Density density,
                   const ForRanges& for_ranges) {
  const Halo neighbours(points, fine.couplings);
  const Overlap couplings = with_ghost_rows(fine.couplings, neighbours, points);
  const Overlap all_strong{strong, strong_couplings(couplings.of_ghosts, strong_share(density))};
  std::vector<int> numbers;
  for (const Address image : Halo(points).extended(std::vector(images.begin(), images.end())))
    numbers.push_back(image.index < 0 ? -1 : coarse.number(image));

  const Truncation truncation = density == Density::lean ? Truncation{0.1, 4} : Truncation{};
  Sparse weights =
      Sparse::in_parts(fine.size(), coarse.extent(), for_ranges, [&](Range rows, Sparse& part) {
        Interpolator interpolator(fine, couplings, all_strong, numbers);
        RowAccumulator row(coarse.extent());
        std::vector<Sparse::Entry> kept;
        for (std::size_t i = rows.first; i < rows.end; ++i) {
          if (numbers[i] >= 0) {
            row.add(numbers[i], 1);
          } else {
            interpolator.interpolate(i, row);
          }
          add_truncated(row.entries(), truncation, kept, part);
          row.clear();
        }
      });
  if (density == Density::lean) return weights;
  // Without a limit on their number, the coarse levels of tetrahedra become nearly dense.
  const Overlap all_weights = with_ghost_rows(weights, neighbours, coarse);
  return smooth(all_weights, coarse.extent(), fine, numbers, {0.05, 8}, for_ranges);
}

}  // namespace fracheat::detail
