#include "multigrid/hierarchy.hpp"

#include <algorithm>
#include <utility>

#include "multigrid/algebraic.hpp"
#include "multigrid/distribution.hpp"
#include "multigrid/galerkin.hpp"
#include "multigrid/geometric.hpp"

namespace fracheat::detail {

Hierarchy::Hierarchy(const Stencil& finest, std::size_t coarsest_size, bool has_slopes)
    : ranks(finest.ranks) {
  const std::size_t most_modes = has_slopes ? 1 : largest_coarsest;
  if (has_slopes) coarsest_size = 1;
  Distribution distribution(ranks);
  Stencil stencil = finest;
  while (stencil.lattice.size() > coarsest_size) {
    auto step = coarsen_geometrically(stencil);
    if (!step) break;
    const Colouring colouring(step->lines);
    levels.push_back({stencil.network(), step->interpolation(stencil.own()), step->restriction(),
                      colouring.of(stencil.own()), colouring.count()});
    distribution.add_blocks(stencil, colouring);
    stencil = std::move(step->coarse);
  }

  levels.push_back({distribution.add_whole(stencil)});
  is_geometric = levels.back().size <= largest_coarsest;
  while (levels.back().size > most_modes) {
    Level& fine = levels.back();
    auto [interpolation, classes] = coarsen_algebraically(fine.network);
    Network coarse = galerkin(fine.network, interpolation);
    fine.restriction = restriction(interpolation, fine.network.volume, coarse.volume);
    fine.interpolation = std::move(interpolation);
    fine.colours = colour_greedily(fine.network.links, classes);
    fine.colour_count = std::ranges::max(fine.colours) + 1;
    distribution.add_subset(classes);
    levels.push_back({std::move(coarse)});
  }

  levels.back().colours.assign(levels.back().size, 0);
  coarsest = find_modes(levels.back().network);
  slowest_rate = coarsest.rates.front();
  distribution.localise(levels, coarsest);
  fastest_rate = ranks.largest(levels[0].network.largest_diagonal());
}

std::vector<std::size_t> Hierarchy::sizes() const {
  std::vector<std::size_t> result;
  result.reserve(levels.size());
  for (const Level& level : levels) result.push_back(level.size);
  return result;
}

}  // namespace fracheat::detail
