#include "operators/stencil.hpp"

#include <algorithm>
#include <cmath>

#include <fracheat/errors.hpp>

#include "operators/sampling.hpp"
#include "operators/text.hpp"

namespace fracheat::detail {
namespace {

/// For each point, the cells beside it with their widths. With two `values` for each cell, the one
/// at the point's end of it.
Sparse cells_beside_points(const Line& line, std::size_t values) {
  Sparse result(values * line.cells());
  for (std::size_t point = 0; point < line.points(); ++point) {
    for (const Side side : {low, high}) {
      const auto cell = line.cell(point, side);
      if (cell) result.add(values * *cell + (side == low ? values - 1 : 0), line.widths[*cell]);
    }
    result.end_row();
  }
  return result;
}

/// For each of `count` rows, `width` successive nodes, starting from node `first`.
Sparse successive_nodes(const Line& line, std::size_t first, std::size_t count, std::size_t width) {
  Sparse result(line.cells() + 1);
  for (std::size_t row = 0; row < count; ++row) {
    for (std::size_t k = 0; k < width; ++k) result.add(first + row + k, 1);
    result.end_row();
  }
  return result;
}

Coefficient sample_positive(const SpaceFunction& diffusivity, const Sites& sites,
                            const Index& shape, const ForRanges& for_ranges) {
  const std::string name = "equation.diffusivity";
  std::vector<double> values = sample_all(name, diffusivity, sites, for_ranges);
  if (const auto least = std::ranges::min_element(values); *least <= 0) {
    throw InvalidInput(name, to_text(*least) + " at " + sites.describe(least - values.begin()),
                       "positive");
  }
  return {std::move(values), shape};
}

/// An edge takes the mean of the cells around it, which conduct side by side, or the harmonic mean
/// of its two nodes, which conduct one after the other.
///
/// A callable is sampled in each of those cells right beside the middle of the edge. That sees an
/// interface along the edge, and keeps second order in corners, as cell centres would not.
Coefficient on_edges(const Problem& problem, const Lattice& lattice, std::size_t along,
                     const ForRanges& for_ranges) {
  const auto given = given_values(problem.diffusivity);
  const bool at_nodes = given && given->size() == problem.grid.size();
  std::vector<std::vector<double>> shares;
  Index shape = lattice.node_shape();
  for (std::size_t axis = lattice.first_axis; axis < 3 && !at_nodes; ++axis) {
    shares.push_back(given || axis == along ? std::vector{0.5} : std::vector{1e-6, 1 - 1e-6});
    shape[axis] = shares.back().size() * lattice.lines[axis].cells();
  }
  const Sites sites = at_nodes ? grid_nodes(problem.grid) : within_cells(problem.grid, shares);
  if (given && given->size() != sites.count) {
    throw InvalidInput("equation.diffusivity", "a list of " + std::to_string(given->size()),
                       "one value for each of the " + std::to_string(problem.grid.size()) +
                           " nodes or " + std::to_string(sites.count) + " cells");
  }

  Coefficient values = sample_positive(problem.diffusivity, sites, shape, for_ranges);
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    const Line& line = lattice.lines[axis];
    if (axis != along) {
      values = values.mean(axis, at_nodes ? successive_nodes(line, line.node(0), line.points(), 1)
                                          : cells_beside_points(line, given ? 1 : 2));
    } else if (at_nodes) {
      values = values.harmonic_mean(axis, successive_nodes(line, 0, line.cells(), 2));
    }
  }
  return values;
}

std::array<Coefficient, 3> sample_diffusivity(const Problem& problem, const Lattice& lattice,
                                              const ForRanges& for_ranges) {
  const auto* constant = std::get_if<double>(&problem.diffusivity.form());
  if (constant != nullptr && !(*constant > 0 && std::isfinite(*constant))) {
    throw InvalidInput("equation.diffusivity", *constant, "positive and finite");
  }
  std::array<Coefficient, 3> result;
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    result[axis] =
        constant != nullptr ? Coefficient(*constant) : on_edges(problem, lattice, axis, for_ranges);
  }
  return result;
}

Coefficient sample_reaction(const Problem& problem, const Lattice& lattice,
                            const ForRanges& for_ranges) {
  const bool constant = std::holds_alternative<double>(problem.reaction.form());
  const auto nodes = constant ? std::vector<std::size_t>{0} : lattice.nodes();
  return {
      sample("equation.reaction", problem.reaction, grid_nodes(problem.grid), nodes, for_ranges),
      lattice.shape()};
}

}  // namespace

Stencil::Stencil(const Problem& problem, const ForRanges& for_ranges)
    : lattice(problem.grid, problem.boundary),
      diffusivity(sample_diffusivity(problem, lattice, for_ranges)),
      reaction(sample_reaction(problem, lattice, for_ranges)) {}

Network Stencil::network() const {
  const Index shape = lattice.shape();
  Network result{Sparse(lattice.size()), {}, {}};
  result.links.reserve(lattice.size(), 2 * lattice.dimension() * lattice.size());
  result.leak.reserve(lattice.size());
  result.volume.reserve(lattice.size());
  for_each_index(shape, [&](const Index& at) {
    double leak = reaction[at];
    double volume = 1;
    for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
      const Line& line = lattice.lines[axis];
      const double length = line.volume(at[axis]);
      volume *= length;
      for (const Side side : {low, high}) {
        const double link = conductance(at, axis, side) / length;
        if (const auto neighbour = line.neighbour(at[axis], side)) {
          Index other = at;
          other[axis] = *neighbour;
          result.links.add(flatten(other, shape), link);
        } else {
          leak += link;
        }
      }
    }
    result.links.end_row();
    result.leak.push_back(leak);
    result.volume.push_back(volume);
  });
  return result;
}

}  // namespace fracheat::detail
