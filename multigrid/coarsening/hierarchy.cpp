#include "multigrid/coarsening/hierarchy.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "multigrid/coarsening/colours.hpp"
#include "multigrid/coarsening/eigenbasis.hpp"
#include "multigrid/coarsening/galerkin.hpp"
#include "multigrid/coarsening/geometric.hpp"
#include "multigrid/coarsening/replica.hpp"
#include "operators/ranks/block_numbering.hpp"
#include "operators/ranks/halo.hpp"
#include "operators/space/transfer.hpp"
#include "support/memory.hpp"

namespace fracheat::detail {
namespace {

/// Below this many points, rows are mostly padding.
constexpr std::size_t fewest_row_points = 64;

/// What algebraic coarsening, and the cycle on its levels, take for each coupling of the finest.
void require_room(double couplings, Density density, const Ranks& ranks) {
  require_memory((density == Density::lean ? 150 : 400) * couplings, ranks.on_this_machine());
}

bool can_be_rows(const Stencil& stencil) {
  return stencil.lattice.dimension() > 1 && stencil.lattice.size() > fewest_row_points &&
         stencil.blocks.keeps_rows_whole() &&
         std::ranges::none_of(stencil.lattice.lines, &Line::periodic);
}

/// About that of a point, and the same on all ranks.
double typical_mass(const Stencil& stencil) {
  double volume = stencil.ranks.largest(stencil.capacity.largest());
  for (const Line& line : stencil.lattice.lines) {
    if (line.cells() > 0)
      volume *=
          std::reduce(line.widths.begin(), line.widths.end()) * line.area_at_node(line.cells());
  }
  return volume / static_cast<double>(stencil.lattice.size());
}

/// Equations in rows are integrals, in units of volume; sparse ones are divided by their masses.
Sparse restriction_from_rows(const Coarsening& step, double unit_volume) {
  std::vector<double> masses;
  for_each_index(step.coarse.own(), [&](const Index& at) {
    masses.push_back(step.coarse.equation(at).mass / unit_volume);
  });
  Sparse result = step.summation();
  result.scale(masses);
  return result;
}

bool has_positive_masses(const SpatialOperator& spatial, const Ranks& ranks) {
  bool are_positive = true;
  for (std::size_t i = 0; i < spatial.size() && are_positive; ++i) {
    const double lumped = spatial.mass_times(i, [](std::size_t) { return 1.0; });
    are_positive = spatial.masses[i] > 0 && lumped > 0.1 * spatial.masses[i];
  }
  return !ranks.any(!are_positive);
}

bool has_eigenbasis(const Level& level, bool has_jacobian) {
  return level.size == 1 ||
         (level.size <= Hierarchy::largest_coarsest && level.spatial.is_symmetric &&
          !level.spatial.has_consistent_mass() && !has_jacobian);
}

/// Completes a level with its transfers and colours, and returns the next.
Level coarsen_level(Level& fine, const Hierarchy::Choices& choices, const ForRanges& for_ranges) {
  const Ranks& ranks = fine.points.ranks();
  AlgebraicCoarsening step = coarsen_algebraically(fine.spatial, fine.points, choices.density,
                                                   for_ranges, choices.least_shift);
  const double least_share = choices.density == Density::lean ? 0.05 : 0;
  SpatialOperator coarse = galerkin(fine.spatial, fine.points, step, least_share, for_ranges);
  fine.interpolation = std::move(step.interpolation);
  fine.restriction = std::move(step.summation);
  fine.restriction.scale(coarse.masses, Halo(fine.points).extended(fine.spatial.masses));
  fine.colours = colour_points(fine.spatial, fine.points, step.classes);
  fine.colour_count = ranks.largest(fine.colours.empty() ? 0 : std::ranges::max(fine.colours) + 1);
  const std::size_t size = ranks.total(coarse.size());
  return {.spatial = std::move(coarse), .size = size, .points = std::move(step.coarse)};
}

}  // namespace

Hierarchy::Hierarchy(Ranks among, const Choices& choices)
    : ranks(std::move(among)), has_jacobian(choices.has_jacobian) {}

Hierarchy::Hierarchy(const Stencil& finest, const Choices& choices, const ForRanges& for_ranges)
    : Hierarchy(finest.ranks, choices) {
  const Stencil rest = add_geometric_levels(finest, choices, for_ranges);
  const std::size_t first_algebraic = levels.size();
  is_geometric = rest.lattice.size() <= largest_coarsest;
  require_room(static_cast<double>(2 * rest.lattice.dimension() * rest.own().size()),
               choices.density, ranks);
  add_block({rest.spatial_operator(for_ranges)}, rest);
  add_algebraic_levels(&rest, choices, std::nullopt, for_ranges);
  finish(first_algebraic, for_ranges);
}

std::optional<Hierarchy> Hierarchy::of(const Domain& domain, const Choices& choices,
                                       const ForRanges& for_ranges) {
  if (domain.stencil() != nullptr) return Hierarchy(*domain.stencil(), choices, for_ranges);
  const HostMatrices& finest = *domain.matrices();
  const Ranks& ranks = finest.points.ranks();
  if (!has_positive_masses(finest.rows, ranks)) return std::nullopt;
  const auto couplings = static_cast<double>(finest.rows.couplings.entries());
  require_room(couplings, choices.density, ranks);
  Hierarchy hierarchy(ranks, choices);
  hierarchy.levels.push_back(
      {.spatial = finest.rows, .size = domain.size(), .points = finest.points});
  if (!hierarchy.add_algebraic_levels(nullptr, choices, 12 * ranks.total(couplings) + 1e4,
                                      for_ranges))
    return std::nullopt;
  hierarchy.finish(0, for_ranges);
  return hierarchy;
}

Stencil Hierarchy::add_geometric_levels(const Stencil& finest, const Choices& choices,
                                        const ForRanges& for_ranges) {
  const auto coarsen_next = [&](const Stencil& stencil) {
    const bool is_small =
        stencil.lattice.size() <= (choices.has_jacobian ? 1 : choices.coarsest_size);
    return is_small ? std::nullopt : coarsen_geometrically(stencil);
  };
  const double unit_volume = typical_mass(finest);
  Stencil stencil = finest;
  std::optional<Coarsening> step = coarsen_next(stencil);
  bool in_rows = choices.wants_rows && can_be_rows(stencil);
  while (step) {
    std::optional<Coarsening> next = coarsen_next(step->coarse);
    const bool next_in_rows = in_rows && next && can_be_rows(step->coarse);
    const Colouring colouring(step->lines);
    const Box own = stencil.own();
    if (in_rows) {
      add_block({.rows = RowStencil(stencil, *step, unit_volume),
                 .interpolation = next_in_rows ? step->interpolation_across(own)
                                               : step->interpolation(own, for_ranges),
                 .restriction = next_in_rows ? step->summation_across()
                                             : restriction_from_rows(*step, unit_volume),
                 .colour_count = 2},
                stencil);
    } else {
      add_block({stencil.spatial_operator(for_ranges),
                 {},
                 step->interpolation(own, for_ranges),
                 step->restriction(for_ranges),
                 colouring.of(own, for_ranges),
                 colouring.count()},
                stencil);
    }
    for (const auto [rank, index] : levels.back().points.ghosts())
      levels.back().colours.push_back(colouring(stencil.blocks.of(rank).at(index)));
    stencil = std::move(step->coarse);
    step = std::move(next);
    in_rows = next_in_rows;
  }
  return stencil;
}

void Hierarchy::add_block(Level level, const Stencil& stencil) {
  level.size = stencil.lattice.size();
  level.points = Numbering(stencil.own().size(), ranks);
  if (ranks.are_several()) {
    const auto number =
        block_numbering(stencil, level.points, level.rows ? level.rows->shape.length : 1);
    level.couplings().renumber(number);
    level.restriction.renumber(number);
    if (!levels.empty()) levels.back().interpolation.renumber(number);
  }
  if (level.rows) level.rows->number_neighbours();
  levels.push_back(std::move(level));
}

bool Hierarchy::add_algebraic_levels(const Stencil* box, const Choices& choices,
                                     std::optional<double> most_couplings,
                                     const ForRanges& for_ranges) {
  for (;; box = nullptr) {
    Level& fine = levels.back();
    const std::size_t entries = fine.size + ranks.total(fine.spatial.couplings.entries());
    if (ranks.are_several() &&
        (entries <= choices.largest_replica || fine.size <= largest_coarsest))
      return add_replicated_levels(box, choices, most_couplings, for_ranges);
    if (has_eigenbasis(fine, has_jacobian)) break;

    Level coarse = coarsen_level(fine, choices, for_ranges);
    if (most_couplings) {
      *most_couplings -= ranks.total(static_cast<double>(coarse.spatial.couplings.entries()));
      if (*most_couplings < 0 || coarse.size == fine.size ||
          !has_positive_masses(coarse.spatial, ranks))
        return false;
    }
    levels.push_back(std::move(coarse));
  }
  levels.back().colours.assign(levels.back().size, 0);
  coarsest = find_eigenbasis(levels.back().spatial);
  return true;
}

bool Hierarchy::add_replicated_levels(const Stencil* box, const Choices& choices,
                                      std::optional<double> most_couplings,
                                      const ForRanges& for_ranges) {
  const auto places_on_lattice = [&] {
    const auto places = box->own().positions_in(box->lattice.shape());
    return std::vector<int>(places.begin(), places.end());
  };
  const Level& last = levels.back();
  Replica replica =
      replicate(last, box != nullptr ? places_on_lattice() : places_by_rank(last.points));
  Hierarchy whole({}, choices);
  whole.levels.push_back({.spatial = std::move(replica.spatial), .points = Numbering(last.size)});
  if (!whole.add_algebraic_levels(nullptr, choices, most_couplings, for_ranges)) return false;
  coarsest = std::move(whole.coarsest);
  keep_own_rows(whole.levels, std::move(replica.addresses), levels, coarsest);
  return true;
}

void Hierarchy::settle_ghosts(std::size_t level) {
  Level& own = levels[level];
  std::vector readers{&own.couplings(), &own.restriction};
  if (level > 0) readers.push_back(&levels[level - 1].interpolation);
  if (level + 1 == levels.size())
    readers.insert(readers.end(), {&coarsest.analysis, &coarsest.synthesis});
  Numbering kept(own.points.own(), ranks);
  for (Sparse* matrix : readers)
    matrix->renumber(
        [&](int j) { return kept.is_ghost(j) ? kept.number(own.points.address(j)) : j; });
  own.points = std::move(kept);
  own.colours = Halo(own.points).extended(std::move(own.colours));
}

void Hierarchy::finish(std::size_t first_algebraic, const ForRanges& for_ranges) {
  for (std::size_t level = first_algebraic; level < levels.size() && ranks.are_several(); ++level)
    settle_ghosts(level);
  // A piece of the domain that is cut off from the rest ends as one point of some level.
  double least = ranks.least(coarsest.eigenvalues.empty() ? std::numeric_limits<double>::max()
                                                          : std::ranges::min(coarsest.eigenvalues));
  for (Level& level : levels) {
    const SpatialOperator::Extremes diagonal = level.spatial.diagonal_range(for_ranges);
    level.least_diagonal = ranks.least(diagonal.least);
    least = std::min(least, level.least_diagonal);
    if (&level != &levels.front()) continue;
    spectrum.largest_diagonal =
        ranks.largest(level.rows ? level.rows->largest_diagonal : diagonal.largest);
  }
  spectrum.least_eigenvalue = least;
}

}  // namespace fracheat::detail
