#include "multigrid/coarsening/hierarchy.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "multigrid/coarsening/colours.hpp"
#include "multigrid/coarsening/distribution.hpp"
#include "multigrid/coarsening/eigenbasis.hpp"
#include "multigrid/coarsening/galerkin.hpp"
#include "multigrid/coarsening/geometric.hpp"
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

bool has_positive_masses(const SpatialOperator& spatial) {
  for (std::size_t i = 0; i < spatial.size(); ++i) {
    const double lumped = spatial.mass_times(i, [](std::size_t) { return 1.0; });
    if (!(spatial.masses[i] > 0 && lumped > 0.1 * spatial.masses[i])) return false;
  }
  return true;
}

}  // namespace

Hierarchy::Hierarchy(const Stencil& finest, const Choices& choices, const ForRanges& for_ranges)
    : ranks(finest.ranks), has_jacobian(choices.has_jacobian) {
  Distribution distribution(ranks);
  const Stencil rest = add_geometric_levels(finest, choices, distribution, for_ranges);
  is_geometric = rest.lattice.size() <= largest_coarsest;
  require_room(static_cast<double>(2 * rest.lattice.dimension() * rest.lattice.size()),
               choices.density, ranks);
  levels.push_back({distribution.add_whole(rest, for_ranges)});
  add_algebraic_levels(choices, std::nullopt, distribution, for_ranges);
  finish(distribution, for_ranges);
}

std::optional<Hierarchy> Hierarchy::of(const Domain& domain, const Choices& choices,
                                       const ForRanges& for_ranges) {
  if (domain.stencil() != nullptr) return Hierarchy(*domain.stencil(), choices, for_ranges);
  const SpatialOperator& finest = *domain.matrices();
  if (!has_positive_masses(finest)) return std::nullopt;
  const auto couplings = static_cast<double>(finest.couplings.entries());
  require_room(couplings, choices.density, {});
  Hierarchy hierarchy;
  hierarchy.has_jacobian = choices.has_jacobian;
  Distribution alone(hierarchy.ranks);
  hierarchy.levels.push_back({finest});
  if (!hierarchy.add_algebraic_levels(choices, 12 * couplings + 1e4, alone, for_ranges))
    return std::nullopt;
  hierarchy.finish(alone, for_ranges);
  return hierarchy;
}

Stencil Hierarchy::add_geometric_levels(const Stencil& finest, const Choices& choices,
                                        Distribution& distribution, const ForRanges& for_ranges) {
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
      levels.push_back({.rows = RowStencil(stencil, *step, unit_volume),
                        .interpolation = next_in_rows ? step->interpolation_across(own)
                                                      : step->interpolation(own, for_ranges),
                        .restriction = next_in_rows ? step->summation_across()
                                                    : restriction_from_rows(*step, unit_volume),
                        .colour_count = 2});
    } else {
      levels.push_back({stencil.spatial_operator(for_ranges),
                        {},
                        step->interpolation(own, for_ranges),
                        step->restriction(for_ranges),
                        colouring.of(own, for_ranges),
                        colouring.count()});
    }
    distribution.add_blocks(stencil, colouring);
    stencil = std::move(step->coarse);
    step = std::move(next);
    in_rows = next_in_rows;
  }
  return stencil;
}

bool Hierarchy::add_algebraic_levels(const Choices& choices, std::optional<double> most_couplings,
                                     Distribution& distribution, const ForRanges& for_ranges) {
  const auto has_eigenbasis = [&](const SpatialOperator& spatial) {
    return spatial.size() == 1 || (spatial.size() <= largest_coarsest && spatial.is_symmetric &&
                                   !spatial.has_consistent_mass() && !choices.has_jacobian);
  };
  const double least_share = choices.density == Density::lean ? 0.05 : 0;
  for (double couplings = 0; !has_eigenbasis(levels.back().spatial);) {
    Level& fine = levels.back();
    auto [interpolation, classes, adjoint] =
        coarsen_algebraically(fine.spatial, choices.density, for_ranges, choices.least_shift);
    const Sparse& tests = adjoint ? *adjoint : interpolation;
    SpatialOperator coarse = galerkin(fine.spatial, interpolation, least_share, for_ranges, &tests);
    couplings += static_cast<double>(coarse.couplings.entries());
    if (most_couplings &&
        (couplings > *most_couplings || coarse.size() == fine.size || !has_positive_masses(coarse)))
      return false;
    fine.restriction = restriction(tests, fine.spatial.masses, coarse.masses);
    fine.interpolation = std::move(interpolation);
    fine.colours = colour_points(fine.spatial, classes);
    fine.colour_count = std::ranges::max(fine.colours) + 1;
    distribution.add_subset(classes);
    levels.push_back({std::move(coarse)});
  }
  return true;
}

void Hierarchy::finish(Distribution& distribution, const ForRanges& for_ranges) {
  levels.back().colours.assign(levels.back().size, 0);
  coarsest = find_eigenbasis(levels.back().spatial);
  // A piece of the domain that is cut off from the rest ends as one point of some level.
  double least = ranks.least(std::ranges::min(coarsest.eigenvalues));
  for (Level& level : levels) {
    const SpatialOperator::Extremes diagonal = level.spatial.diagonal_range(for_ranges);
    level.least_diagonal = ranks.least(diagonal.least);
    least = std::min(least, level.least_diagonal);
    if (&level != &levels.front()) continue;
    spectrum.largest_diagonal =
        ranks.largest(level.rows ? level.rows->largest_diagonal : diagonal.largest);
  }
  spectrum.least_eigenvalue = least;
  distribution.localise(levels, coarsest);
  for (Level& level : levels) {
    if (level.rows) level.rows->number_neighbours();
  }
}

}  // namespace fracheat::detail
