#include "operators/stencil.hpp"

#include <algorithm>
#include <numeric>

#include <fracheat/errors.hpp>

#include "operators/sampling.hpp"
#include "operators/text.hpp"

namespace fracheat::detail {
namespace {

/// For each point, the cells beside it with their widths.
Sparse cells_beside_points(const Line& line) {
  if (line.cells() == 0) return Sparse::identity(1);
  Sparse result(line.cells());
  for (std::size_t point = 0; point < line.points(); ++point) {
    for (const Side side : {low, high}) {
      if (const auto cell = line.cell(point, side)) result.add(*cell, line.widths[*cell]);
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

/// An edge takes the mean of the cells around it, which conduct side by side, or the harmonic mean
/// of its two nodes, which conduct one after the other.
Coefficient on_edges(Coefficient values, bool at_cells, const Lattice& lattice, std::size_t along) {
  if (values.is_constant()) return values;
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    const Line& line = lattice.lines[axis];
    if (axis != along) {
      values = values.mean(axis, at_cells ? cells_beside_points(line)
                                          : successive_nodes(line, line.node(0), line.points(), 1));
    } else if (!at_cells) {
      values = values.harmonic_mean(axis, successive_nodes(line, 0, line.cells(), 2));
    }
  }
  return values;
}

std::array<Coefficient, 3> sample_diffusivity(const Problem& problem, const Lattice& lattice,
                                              const ForRanges& for_ranges) {
  const std::string name = "equation.diffusivity";
  const Grid& grid = problem.grid;
  Index cells = lattice.node_shape();
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) --cells[axis];
  const std::size_t cell_count = cells[0] * cells[1] * cells[2];

  const auto given = given_values(problem.diffusivity);
  const bool at_cells = !given || given->size() == cell_count;
  if (!at_cells && given->size() != grid.size()) {
    throw InvalidInput(name, "a list of " + std::to_string(given->size()),
                       "one value for each of the " + std::to_string(grid.size()) + " nodes or " +
                           std::to_string(cell_count) + " cells");
  }
  const Sites sites = at_cells ? cell_centres(grid) : grid_nodes(grid);
  const bool constant = std::holds_alternative<double>(problem.diffusivity.form());
  std::vector<std::size_t> all(constant ? 1 : sites.count);
  std::iota(all.begin(), all.end(), 0);
  std::vector<double> values = sample(name, problem.diffusivity, sites, all, for_ranges);
  if (const auto least = std::ranges::min_element(values); *least <= 0) {
    const std::string where = " at " + sites.describe(least - values.begin());
    throw InvalidInput(name, to_text(*least) + (constant ? "" : where), "positive");
  }

  const Coefficient sampled(std::move(values), at_cells ? cells : lattice.node_shape());
  std::array<Coefficient, 3> result;
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    result[axis] = on_edges(sampled, at_cells, lattice, axis);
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
