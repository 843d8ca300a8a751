#include "multigrid/cycle/halo.hpp"

#include <algorithm>
#include <utility>

namespace fracheat::detail {

Halo find_halo(const Level& level, const Layout& layout, std::span<const int> indices,
               const Ranks& ranks) {
  if (!ranks.are_several()) return {};
  const std::size_t together = std::max<std::size_t>(layout.pitch, 1);
  std::vector<bool> is_read(layout.extent() / together);
  for (const int index : indices) is_read[index / together] = true;
  Ranks::Lists<int> wanted(ranks.size());
  Ranks::Lists<int> into(ranks.size());
  for (std::size_t i = 0; i < level.ghosts.size(); ++i) {
    if (!is_read[layout.ghost_indices[i] / together]) continue;
    const auto [point, owner] = level.ghosts[i];
    wanted[owner].push_back(point);
    into[owner].push_back(layout.ghost_indices[i]);
  }

  Ranks::Lists<int> asked = ranks.exchange(std::move(wanted));
  Halo halo;
  for (int rank = 0; rank < ranks.size(); ++rank) {
    for (int& point : asked[rank])
      point = layout.indices[std::ranges::lower_bound(level.points, point) - level.points.begin()];
    if (!asked[rank].empty()) halo.sends.push_back({rank, std::move(asked[rank])});
    if (!into[rank].empty()) halo.receives.push_back({rank, std::move(into[rank])});
  }
  return halo;
}

}  // namespace fracheat::detail
