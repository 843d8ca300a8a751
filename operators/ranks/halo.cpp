#include "operators/ranks/halo.hpp"

#include <utility>

namespace fracheat::detail {
namespace {

std::function<bool(int)> is_column_of(const Sparse& matrix, const Numbering& points) {
  std::vector<bool> is_read(points.extent());
  if (!points.ghosts().empty()) {
    for (const Sparse::Entry& entry : matrix.all_entries()) {
      if (points.is_ghost(entry.column)) is_read[entry.column] = true;
    }
  }
  return [is_read = std::move(is_read)](int ghost) { return is_read[ghost]; };
}

}  // namespace

Halo::Halo(const Numbering& points) : Halo(points, [](int /*ghost*/) { return true; }) {}

Halo::Halo(const Numbering& points, const Sparse& reader)
    : Halo(points, is_column_of(reader, points)) {}

Halo::Halo(const Numbering& points, const std::function<bool(int)>& is_read)
    : ranks(points.ranks()), extent(points.extent()) {
  if (!ranks.are_several()) return;
  Ranks::Lists<int> wanted(ranks.size());
  Ranks::Lists<int> into(ranks.size());
  for (auto ghost = static_cast<int>(points.own()); std::cmp_less(ghost, extent); ++ghost) {
    if (!is_read(ghost)) continue;
    const auto [owner, index] = points.address(ghost);
    wanted[owner].push_back(index);
    into[owner].push_back(ghost);
  }
  Ranks::Lists<int> asked = ranks.exchange(std::move(wanted));
  for (int rank = 0; rank < ranks.size(); ++rank) {
    if (!asked[rank].empty()) sends.push_back({rank, std::move(asked[rank])});
    if (!into[rank].empty()) receives.push_back({rank, std::move(into[rank])});
  }
}

}  // namespace fracheat::detail
