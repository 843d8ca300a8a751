#include "multigrid/coarsening/algebraic.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "multigrid/coarsening/coarse_points.hpp"
#include "multigrid/coarsening/flow.hpp"
#include "multigrid/coarsening/interpolation.hpp"
#include "operators/ranks/split_matrix.hpp"
#include "operators/space/blocks.hpp"

namespace fracheat::detail {
namespace {

/// Numbers the coarse points, and returns the address of each own point among them, or a negative
/// index. They stay with their ranks, unless those would have too few.
std::vector<Address> place_coarse_points(const std::vector<int>& classes, const Ranks& ranks,
                                         Numbering& coarse) {
  const auto own = static_cast<int>(std::ranges::count(classes, 1));
  const int group = ranks_in_group(ranks.total<std::size_t>(own), ranks.size());
  const int leader = ranks.rank() - ranks.rank() % group;
  const std::vector<int> counts = ranks.joined(std::vector{own});
  const auto count_up_to = [&](int end) {
    return std::reduce(counts.begin() + leader, counts.begin() + std::min(end, ranks.size()));
  };
  coarse = Numbering(ranks.rank() == leader ? count_up_to(leader + group) : 0, ranks);

  std::vector<Address> images(classes.size());
  int next = count_up_to(ranks.rank());
  for (std::size_t i = 0; i < images.size(); ++i)
    images[i] = {leader, classes[i] == 1 ? next++ : -1};
  return images;
}

/// The values of a fine level at the coarse points and their ghosts.
std::vector<double> inject(std::span<const double> values, std::span<const Address> images,
                           const Numbering& coarse) {
  const Ranks& ranks = coarse.ranks();
  Ranks::Lists<Sparse::Entry> lists(ranks.size());
  for (std::size_t i = 0; i < images.size(); ++i) {
    if (images[i].index >= 0) lists[images[i].rank].push_back({images[i].index, values[i]});
  }
  std::vector<double> result(coarse.own());
  for (const std::vector<Sparse::Entry>& list : ranks.exchange(std::move(lists))) {
    for (const auto [index, value] : list) result[index] = value;
  }
  return Halo(coarse).extended(std::move(result));
}

}  // namespace

AlgebraicCoarsening coarsen_algebraically(const SpatialOperator& fine, Numbering& points,
                                          Density density, const ForRanges& for_ranges,
                                          double shift) {
  std::optional<std::vector<double>> profile = find_profile(fine, points, shift);
  const SpatialOperator scaled = profile ? relative_to(*profile, fine) : SpatialOperator{};
  const SpatialOperator& smoothed = profile ? scaled : fine;
  const Sparse strong = strong_couplings(smoothed.couplings, strong_share(density));

  AlgebraicCoarsening step{choose_coarse(strong, points)};
  const std::vector<Address> images =
      place_coarse_points(step.classes, points.ranks(), step.coarse);
  step.interpolation =
      interpolate(smoothed, strong, points, images, step.coarse, density, for_ranges);
  if (profile) {
    for (double& value : *profile) value = 1 / value;
    step.interpolation.scale(*profile, inject(*profile, images, step.coarse));
  }
  if (!fine.is_symmetric) {
    const SpatialOperator backwards = adjoint(fine, points);
    step.adjoint =
        interpolate(backwards, strong_couplings(backwards.couplings, strong_share(density)), points,
                    images, step.coarse, density, for_ranges);
  }
  step.summation =
      transposed(step.adjoint ? *step.adjoint : step.interpolation, points, step.coarse);
  return step;
}

}  // namespace fracheat::detail
