#include "hmatrix/sweep/tree_passes.hpp"

#include <algorithm>
#include <bit>

namespace fracheat::detail {

TreeStorage::TreeStorage(std::size_t leaves, std::size_t span, std::size_t depth)
    : span_(std::bit_ceil(span)),
      depth_(depth),
      within_(std::countr_zero(span_)),
      between_(depth + std::bit_width(leaves / span_ / depth)) {}

TreePasses::TreePasses(const FarField& far, const HMatrix<double>& matrix, std::size_t span,
                       std::size_t depth, Device& device, const ForRanges& for_ranges)
    : leaves(matrix.leaves.size()),
      carried(matrix.carried()),
      storage(leaves, span, depth),
      // For a subtree of one leaf, summing ahead is no more work than summing along.
      sums_ahead(depth > 1 || span == 1),
      propagators(Propagators::of(matrix, device, for_ranges)) {
  for (const auto [columns, slots] : far.separate_blocks()) {
    if (columns.size() == 1 ? span == 1 : columns.size() > span)
      blocks[Propagators::number(columns)].push_back({overlap + slots.first, overlap + slots.end});
  }
  for (auto& [node, slots] : blocks) std::ranges::sort(slots, {}, &Range::first);
}

std::vector<Range> TreePasses::slots_of_blocks(Cluster node) const {
  const auto found = blocks.find(Propagators::number(node));
  return found == blocks.end() ? std::vector<Range>() : found->second;
}

std::vector<Range> TreePasses::other_slots(Cluster node) const {
  std::vector<Range> others{{0, carried}};
  for (const Range block : slots_of_blocks(node)) {
    others.back().end = block.first;
    others.push_back({block.end, carried});
  }
  std::erase_if(others, [](Range slots) { return slots.size() == 0; });
  return others;
}

}  // namespace fracheat::detail
