#include "operators/space/blocks.hpp"

#include <algorithm>
#include <utility>

#include "support/range.hpp"

namespace fracheat::detail {
namespace {

/// A level is gathered onto fewer ranks until each has this many points: below that, a message
/// takes longer than the work that it shares.
constexpr std::size_t fewest_points_of_rank = 256;

/// The number of points and ghosts of the largest block.
std::size_t load(const Index& shape, const Index& counts) {
  Index sides{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    sides[axis] = divide_up(shape[axis], counts[axis]) + std::min<std::size_t>(counts[axis] - 1, 2);
  }
  return product(sides);
}

Index choose_counts(const Index& shape, std::size_t ranks) {
  Index best{1, 1, 1};
  for (std::size_t x = std::min(ranks, shape[0]); x > 0; --x) {
    for (std::size_t y = std::min(ranks / x, shape[1]); y > 0; --y) {
      const Index counts{x, y, std::min(ranks / x / y, shape[2])};
      if (product(counts) > product(best) ||
          (product(counts) == product(best) && load(shape, counts) < load(shape, best)))
        best = counts;
    }
  }
  return best;
}

std::size_t count_filled(const std::vector<std::size_t>& cuts) {
  std::size_t count = 0;
  for (std::size_t i = 1; i < cuts.size(); ++i) count += cuts[i - 1] < cuts[i] ? 1 : 0;
  return count;
}

}  // namespace

Blocks::Blocks(const Index& shape, int ranks, Cut cut) {
  const bool keeps_rows =
      cut == Cut::between_rows && std::cmp_greater_equal(shape[0] * shape[1] / 4, ranks);
  const Index counts = choose_counts({shape[0], shape[1], keeps_rows ? 1 : shape[2]}, ranks);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (std::size_t i = 0; i <= counts[axis]; ++i)
      cuts_[axis].push_back(divide_up(i * shape[axis], counts[axis]));
  }
}

Index Blocks::counts() const {
  return {cuts_[0].size() - 1, cuts_[1].size() - 1, cuts_[2].size() - 1};
}

Box Blocks::of(int rank) const {
  if (std::cmp_greater_equal(rank, product(counts()))) return {};
  const Index at = unflatten(rank, counts());
  Box box;
  for (std::size_t axis = 0; axis < 3; ++axis)
    box.along[axis] = {cuts_[axis][at[axis]], cuts_[axis][at[axis] + 1]};
  return box.size() > 0 ? box : Box{};
}

int Blocks::owner(const Index& point) const {
  Index at{};
  for (std::size_t axis = 0; axis < 3; ++axis)
    at[axis] = std::ranges::upper_bound(cuts_[axis], point[axis]) - cuts_[axis].begin() - 1;
  return static_cast<int>(flatten(at, counts()));
}

Blocks Blocks::coarser(const std::array<std::vector<std::size_t>, 3>& positions) const {
  Blocks result = *this;
  Index shape{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    shape[axis] = positions[axis].size();
    for (std::size_t& cut : result.cuts_[axis])
      cut = std::ranges::lower_bound(positions[axis], cut) - positions[axis].begin();
  }
  while (true) {
    Index filled{};
    std::ranges::transform(result.cuts_, filled.begin(), count_filled);
    if (product(filled) == 1 || product(shape) >= fewest_points_of_rank * product(filled))
      return result;
    const auto thickness = [&](std::size_t axis) {
      return filled[axis] > 1 ? shape[axis] / filled[axis] : product(shape);
    };
    result.join_pairs(std::ranges::min(Index{0, 1, 2}, {}, thickness));
  }
}

void Blocks::join_pairs(std::size_t axis) {
  std::vector<std::size_t>& cuts = cuts_[axis];
  const auto next = [&](auto cut) { return std::upper_bound(cut, cuts.end(), *cut); };
  for (auto middle = next(cuts.begin()); middle != cuts.end() && *middle < cuts.back();) {
    const auto end = next(middle);
    std::fill(middle, end, *end);
    middle = next(end);
  }
}

int ranks_in_group(std::size_t points, int ranks) {
  int group = 1;
  while (group < ranks && points * group < fewest_points_of_rank * ranks) group *= 2;
  return group;
}

}  // namespace fracheat::detail
