#include "multigrid/coarsening/algebraic.hpp"

#include <algorithm>
#include <deque>
#include <iterator>
#include <limits>

#include "multigrid/coarsening/flow.hpp"

namespace fracheat::detail {
namespace {

/// Which interpolation weights are kept: from this share of a row's largest one, up to so many.
struct Truncation {
  double least_share = 0;
  std::size_t most_weights = std::numeric_limits<std::size_t>::max();
};

enum class Role { open, fine, coarse };

/// Those from `strong_share` of their point's strongest one.
Sparse strong_couplings(const Sparse& couplings, double strong_share) {
  Sparse strong(couplings.columns());
  strong.reserve(couplings.rows(), couplings.entries());
  for (std::size_t i = 0; i < couplings.rows(); ++i) {
    double strongest = 0;
    for (const Sparse::Entry& coupling : couplings.row(i))
      strongest = std::max(strongest, coupling.value);
    for (const auto [j, value] : couplings.row(i)) {
      if (value > 0 && value >= strong_share * strongest) strong.add(j, value);
    }
    strong.end_row();
  }
  return strong;
}

/// Makes coarse, one after the other, the open point on which most others depend.
std::vector<Role> choose_coarse(const Sparse& strong) {
  const Sparse dependants = strong.transposed();
  std::vector<Role> roles(strong.rows(), Role::open);
  std::vector<std::size_t> worth(strong.rows());
  std::vector<std::deque<int>> by_worth;  // Entries that are out of date are skipped.
  const auto set_worth = [&](int point, std::size_t value) {
    if (value >= by_worth.size()) by_worth.resize(value + 1);
    by_worth[worth[point] = value].push_back(point);
  };
  const auto change_worth_of_supports = [&](int point, int change) {
    for (const Sparse::Entry& coupling : strong.row(point)) {
      if (roles[coupling.column] == Role::open)
        set_worth(coupling.column, worth[coupling.column] + change);
    }
  };

  for (std::size_t i = 0; i < roles.size(); ++i)
    set_worth(static_cast<int>(i), dependants.row(i).size());
  while (!by_worth.empty()) {
    if (by_worth.back().empty()) {
      by_worth.pop_back();
      continue;
    }
    const int best = by_worth.back().front();
    by_worth.back().pop_front();
    if (roles[best] != Role::open || worth[best] + 1 != by_worth.size()) continue;
    const bool isolated = strong.row(best).empty() && dependants.row(best).empty();
    roles[best] = isolated && best > 0 ? Role::fine : Role::coarse;
    change_worth_of_supports(best, -1);
    for (const Sparse::Entry& coupling : dependants.row(best)) {
      if (roles[coupling.column] != Role::open) continue;
      roles[coupling.column] = Role::fine;
      change_worth_of_supports(coupling.column, +1);
    }
  }
  return roles;
}

/// Solves a fine point's equation for it, in terms of the coarse points within two strong couplings
/// (extended+i interpolation). Adding coarse points until one coupling serves would keep several in
/// each small inclusion for many levels, and slow the V-cycle threefold.
class Interpolator {
 public:
  Interpolator(const SpatialOperator& spatial, const Sparse& strong, const std::vector<Role>& roles)
      : spatial_(&spatial),
        strong_(&strong),
        roles_(&roles),
        weights_(roles.size()),
        used_by_(roles.size(), roles.size()) {}

  void interpolate(std::size_t i, RowAccumulator& row) {
    sources_.clear();
    collect(i, i);
    for (const Sparse::Entry& coupling : strong_->row(i)) {
      if ((*roles_)[coupling.column] == Role::fine) collect(coupling.column, i);
    }
    if (sources_.empty() && !spatial_->is_symmetric) return take_coarse_neighbours(i, row);

    // A coupling that cannot be traced to a source is left out, as if its far end equalled point i.
    for (const auto [j, value] : spatial_->couplings.row(i)) {
      if (value <= 0) continue;
      if (used_by_[j] == i) {
        weights_[j] += value;
      } else if ((*roles_)[j] == Role::fine) {
        distribute(j, value, i);
      }
    }
    double total = std::max(spatial_->row_sums[i], 0.0);
    for (const int j : sources_) total += weights_[j];
    for (const int j : sources_) row.add(j, weights_[j] / total);
  }

 private:
  /// The coarse points were chosen for the flow, and may all lie on the wrong side for its adjoint.
  void take_coarse_neighbours(std::size_t i, RowAccumulator& row) const {
    const auto is_coarse = [&](Sparse::Entry entry) {
      return (*roles_)[entry.column] == Role::coarse && !strong_->row(i).empty();
    };
    const auto neighbours = spatial_->couplings.row(i);
    const auto count = static_cast<double>(std::ranges::count_if(neighbours, is_coarse));
    for (const Sparse::Entry entry : neighbours) {
      if (is_coarse(entry)) row.add(entry.column, 1 / count);
    }
  }

  void collect(std::size_t around, std::size_t i) {
    for (const Sparse::Entry& coupling : strong_->row(around)) {
      if ((*roles_)[coupling.column] != Role::coarse || used_by_[coupling.column] == i) continue;
      used_by_[coupling.column] = i;
      weights_[coupling.column] = 0;
      sources_.push_back(coupling.column);
    }
  }

  /// Takes a fine neighbour for a mean of the sources and of point i.
  void distribute(int fine, double value, std::size_t i) {
    double sum = 0;
    for (const auto [j, coupling] : spatial_->couplings.row(fine)) {
      if (coupling > 0 && (used_by_[j] == i || static_cast<std::size_t>(j) == i)) sum += coupling;
    }
    for (const auto [j, coupling] : spatial_->couplings.row(fine)) {
      if (coupling > 0 && used_by_[j] == i) weights_[j] += value * coupling / sum;
    }
  }

  const SpatialOperator* spatial_;
  const Sparse* strong_;
  const std::vector<Role>* roles_;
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

/// Its columns number the fine level's points.
Sparse interpolate(const SpatialOperator& fine, const Sparse& strong,
                   const std::vector<Role>& roles, const Truncation& truncation,
                   const ForRanges& for_ranges) {
  return Sparse::in_parts(fine.size(), fine.size(), for_ranges, [&](Range rows, Sparse& part) {
    Interpolator interpolator(fine, strong, roles);
    RowAccumulator row(fine.size());
    std::vector<Sparse::Entry> kept;
    for (std::size_t i = rows.first; i < rows.end; ++i) {
      if (roles[i] == Role::coarse) {
        row.add(static_cast<int>(i), 1);
      } else {
        interpolator.interpolate(i, row);
      }
      add_truncated(row.entries(), truncation, kept, part);
      row.clear();
    }
  });
}

/// One Jacobi sweep on the rows of the fine points.
Sparse smooth(const Sparse& interpolation, const SpatialOperator& fine,
              const std::vector<Role>& roles, const Truncation& truncation,
              const ForRanges& for_ranges) {
  const std::size_t columns = interpolation.columns();
  return Sparse::in_parts(fine.size(), columns, for_ranges, [&](Range rows, Sparse& part) {
    RowAccumulator row(columns);
    std::vector<Sparse::Entry> kept;
    for (std::size_t i = rows.first; i < rows.end; ++i) {
      const double diagonal = fine.diagonal[i] - std::min(fine.row_sums[i], 0.0);
      if (roles[i] == Role::coarse) {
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

AlgebraicCoarsening coarsen_algebraically(const SpatialOperator& fine, Density density,
                                          const ForRanges& for_ranges, double shift) {
  const bool is_lean = density == Density::lean;
  const double strong_share = is_lean ? 0.25 : 0.5;
  const std::vector<double> profile = find_profile(fine, shift);
  const SpatialOperator scaled = profile.empty() ? SpatialOperator{} : relative_to(profile, fine);
  const SpatialOperator& smoothed = profile.empty() ? fine : scaled;
  const Sparse strong = strong_couplings(smoothed.couplings, strong_share);
  const std::vector<Role> roles = choose_coarse(strong);

  AlgebraicCoarsening result;
  std::vector<int> numbers;
  int count = 0;
  for (const Role role : roles) {
    result.classes.push_back(role == Role::coarse ? 1 : 0);
    numbers.push_back(role == Role::coarse ? count++ : 0);
  }
  const auto interpolation_for = [&](const SpatialOperator& spatial, const Sparse& its_strong) {
    Sparse weights = interpolate(spatial, its_strong, roles,
                                 is_lean ? Truncation{0.1, 4} : Truncation{}, for_ranges);
    const auto number = [&](int point) { return numbers[point]; };
    weights.renumber(number);
    if (!is_lean) weights = smooth(weights, spatial, roles, {0.05}, for_ranges);
    return weights;
  };

  result.interpolation = interpolation_for(smoothed, strong);
  if (!profile.empty()) {
    std::vector<double> at_fine;
    std::vector<double> at_coarse;
    for (std::size_t i = 0; i < profile.size(); ++i) {
      at_fine.push_back(1 / profile[i]);
      if (roles[i] == Role::coarse) at_coarse.push_back(at_fine.back());
    }
    result.interpolation.scale(at_fine, at_coarse);
  }
  if (!fine.is_symmetric) {
    const SpatialOperator backwards = adjoint(fine);
    result.adjoint =
        interpolation_for(backwards, strong_couplings(backwards.couplings, strong_share));
  }
  return result;
}

}  // namespace fracheat::detail
