#include "operators/space/stencil.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include <fracheat/errors.hpp>

#include "operators/terms/advection.hpp"
#include "operators/terms/material.hpp"
#include "operators/terms/surface.hpp"

namespace fracheat::detail {
namespace {

void apply_mask(const Problem& problem, const ForRanges& for_ranges, Stencil& stencil) {
  stencil.mask = std::make_shared<Mask>(*problem.active, problem.grid, stencil.lattice,
                                        stencil.own(), for_ranges);
  if (!stencil.ranks.any(stencil.mask->cells().largest() > 0))
    throw InvalidInput("space.active", "0 in every cell",
                       "other than 0 in some, which are the domain");
  stencil.walls_hold = problem.boundary.walls.kind == Condition::Kind::dirichlet;
  stencil.filling = active_share(stencil, std::nullopt);
  double count = 0;
  for_each_index(stencil.own(), [&](const Index& at) { count += stencil.is_unknown(at) ? 1 : 0; });
  stencil.ranks.add_up({&count, 1});
  stencil.unknowns = static_cast<std::size_t>(count);
}

void sample_edges(const Problem& problem, const ForRanges& for_ranges, Stencil& stencil) {
  const Lattice& lattice = stencil.lattice;
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    const auto on_edges = [&](const char* name, const StateFunction& function,
                              Material::Sign sign) {
      return Material{name, if_steady(function), sign}.sample_on(problem.grid, stencil, axis,
                                                                 for_ranges);
    };
    const std::size_t own = axis - lattice.first_axis;
    Coefficient& diffusivity = stencil.diffusivity[axis];
    diffusivity = on_edges("equation.diffusivity", diffusivity_of(problem, own),
                           Material::Sign::not_negative);
    if (stencil.is_symmetric) continue;

    const Coefficient& velocity = stencil.velocity[axis] =
        on_edges("equation.velocity", problem.velocity[own], Material::Sign::any);
    const Window window = stencil.window(axis);
    const Coefficient peclet(window, for_ranges, [&](const Index& at) {
      return peclet_number(diffusivity[at], velocity[at], lattice.lines[axis].widths[at[axis]]);
    });
    diffusivity = {window, for_ranges,
                   [&](const Index& at) { return diffusivity[at] * diffusive_share(peclet[at]); }};
    stencil.largest_peclet =
        std::max(stencil.largest_peclet, stencil.ranks.largest(peclet.largest()));
  }
}

void sample_losses(const Problem& problem, Stencil& stencil) {
  std::vector<double> losses(stencil.own().size());
  for (const std::size_t face : open_faces(problem)) {
    const Surface surface(stencil, face);
    const Buffer<double> some =
        losses_through(problem, stencil.lattice, face, surface.patches, std::nullopt);
    for (std::size_t i = 0; i < some.size(); ++i)
      losses[stencil.own().position(surface.points[i])] += some[i];
  }
  stencil.losses = at_own_points(stencil, losses);
}

}  // namespace

Stencil::Stencil(const Problem& problem, const ForRanges& for_ranges, Ranks among, Blocks::Cut cut)
    : lattice(problem.grid, problem.boundary, problem.geometry),
      ranks(std::move(among)),
      blocks(lattice.shape(), ranks.size(), cut),
      unknowns(lattice.size()),
      is_symmetric(!has_flow(problem)),
      is_isotropic(problem.diffusivities.size() < 2),
      has_uniform_capacity(std::holds_alternative<double>(problem.capacity.form())) {
  const bool changes = cause_of_change(problem).has_value();
  is_regular = is_symmetric && !problem.active && !changes &&
               std::ranges::all_of(open_faces(problem), [&](std::size_t face) {
                 return if_constant(transfer_of(condition_on(problem, face))).has_value();
               });
  if (!is_regular) {
    for (Line& line : lattice.lines) line.transfer = {};
  }
  if (problem.active) apply_mask(problem, for_ranges, *this);
  if (!changes) sample_edges(problem, for_ranges, *this);
  reaction = Material{"equation.reaction", &problem.reaction}.sample_on(problem.grid, *this,
                                                                        std::nullopt, for_ranges);
  capacity = Material{"equation.capacity", &problem.capacity, Material::Sign::positive}.sample_on(
      problem.grid, *this, std::nullopt, for_ranges);
  if (!is_regular && !changes) sample_losses(problem, *this);
  if (mask) match_idle_points(for_ranges);
}

void Stencil::match_idle_points(const ForRanges& for_ranges) {
  idle_diagonal = 0;
  const auto of = [&](Range some) {
    double largest = 0;
    for_each_index(own(), some, [&](std::size_t, const Index& at) {
      const Equation row = equation(at);
      largest = std::max(largest, row.diagonal() / row.mass);
    });
    return largest;
  };
  const auto join = [](double a, double b) { return std::max(a, b); };
  idle_diagonal = ranks.largest(reduce(own().size(), for_ranges, 0.0, of, join));
}

int Stencil::holder(Index node) const {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Line& line = lattice.lines[axis];
    node[axis] = std::min(std::max(node[axis], line.node(0)) - line.node(0), line.points() - 1);
  }
  return blocks.owner(node);
}

Sites Stencil::nodes_of(const Grid& grid) const {
  Sites sites = with_part(grid_nodes(grid), part(), lattice.node_shape());
  if (mask) sites.is_outside = [cells = mask](std::size_t node) { return cells->is_outside(node); };
  return sites;
}

Coefficient at_own_points(const Stencil& stencil, std::span<const double> values) {
  const Box own = stencil.own();
  return {stencil.window(std::nullopt), serially,
          [&](const Index& at) { return own.contains(at) ? values[own.position(at)] : 0; }};
}

Window Stencil::window(std::optional<std::size_t> along) const {
  Window result;
  const Box points = own();
  for (std::size_t axis = 0; axis < 3 && points.size() > 0; ++axis) {
    const Line& line = lattice.lines[axis];
    const auto [first, end] = points.along[axis];
    // One point beyond the block, so that every pair of neighbouring values is seen by some rank.
    Range held{first, std::min(end + 1, line.points())};
    if (axis == along)
      held = {std::max<std::size_t>(line.node(first), 1) - 1,
              std::min(line.node(end), line.cells())};
    for (std::size_t i = held.first; i < held.end; ++i) result.along[axis].push_back(i);
    if (axis == along && line.periodic() && first == 0 && held.end < line.cells())
      result.along[axis].push_back(line.cells() - 1);
  }
  return result;
}

Stencil::Equation Stencil::equation(const Index& at) const noexcept {
  const std::array<double, 3> lengths = sides(at);
  const double volume = lengths[0] * lengths[1] * lengths[2];
  if (!is_unknown(at)) return {volume, volume * idle_diagonal, {}};
  Equation result{volume * capacity[at], volume * reaction[at] + losses[at], {}};
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    const double across = lengths[(axis + 1) % 3] * lengths[(axis + 2) % 3];
    // Summed first, so that a uniform flow leaves no rounding in the row sum.
    double drifts = 0;
    for (const Side side : {low, high}) {
      const auto neighbour = lattice.lines[axis].neighbour(at[axis], side);
      bool is_inside = neighbour.has_value();
      if (neighbour && walls_hold) {
        Index other = at;
        other[axis] = *neighbour;
        is_inside = !is_held_by_wall(lattice.node(other));
      }
      const auto [coupling, drift] = link(at, axis, side, across);
      (is_inside ? result.couplings[axis][side] : result.row_sum) += coupling;
      (is_symmetric ? result.row_sum : drifts) += drift;
    }
    result.row_sum += drifts;
  }
  return result;
}

SpatialOperator Stencil::spatial_operator(const ForRanges& for_ranges) const {
  const Index shape = lattice.shape();
  const Box points = own();
  const auto for_each_neighbour = [&](const Index& at, auto visit) {
    for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
      for (const Side side : {low, high}) {
        if (const auto neighbour = lattice.lines[axis].neighbour(at[axis], side))
          visit(axis, side, *neighbour);
      }
    }
  };
  const auto lengths = tabulate(points, for_ranges, [&](const Index& at) {
    unsigned char count = 0;
    for_each_neighbour(at, [&](auto...) { ++count; });
    return count;
  });
  SpatialOperator result{Sparse::with_lengths(points.size(), lattice.size(), for_ranges,
                                              [&](std::size_t i) { return lengths[i]; })};
  result.resize(points.size());
  result.is_symmetric = is_symmetric;
  for_ranges(points.size(), light_grain / 8, [&](Range some) {
    for_each_index(points, some, [&](std::size_t i, const Index& at) {
      const Equation row = equation(at);
      Sparse::Entry* next = result.couplings.row_to_fill(i);
      for_each_neighbour(at, [&](std::size_t axis, Side side, std::size_t neighbour) {
        Index other = at;
        other[axis] = neighbour;
        *next++ = {static_cast<int>(flatten(other, shape)), row.couplings[axis][side]};
      });
      result.set_row(i, row.row_sum, row.mass);
    });
  });
  return result;
}

}  // namespace fracheat::detail
