#include "operators/stencil.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include <fracheat/errors.hpp>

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

/// A property of the material, which may jump from one cell to the next.
struct Material {
  std::string name;
  const SpaceFunction* function;
  bool is_positive;

  [[nodiscard]] Coefficient sample_at(const Sites& sites, const Index& shape, Window window,
                                      const ForRanges& for_ranges) const {
    std::vector<std::size_t> chosen;
    for_each_index(window, [&](const Index& at) { chosen.push_back(flatten(at, shape)); });
    std::vector<double> values = sample(name, *function, sites, chosen, for_ranges);
    const auto least = std::ranges::min_element(values);
    if (is_positive && least != values.end() && *least <= 0) {
      const std::string where =
          sites.count > 1 ? " at " + sites.describe(chosen[least - values.begin()]) : "";
      throw InvalidInput(name, to_text(*least) + where, "positive");
    }
    return {std::move(values), std::move(window)};
  }

  /// On the edges `along` an axis, or without one at the points.
  ///
  /// Each takes the mean of the cells around it. A callable is sampled in each of those right
  /// beside it: that sees an interface there, and keeps second order in corners, as cell centres
  /// would not. Of values at nodes, an edge takes the harmonic mean, as its halves conduct one
  /// after the other.
  [[nodiscard]] Coefficient sample_on(const Grid& grid, const Stencil& stencil,
                                      std::optional<std::size_t> along,
                                      const ForRanges& for_ranges) const {
    if (std::holds_alternative<double>(function->form()))
      return sample_at(numbered(1), {1, 1, 1}, {{{{0}, {0}, {0}}}}, for_ranges);
    const Lattice& lattice = stencil.lattice;
    const auto given = given_values(*function);
    const bool at_nodes = given && given->size() == grid.size();
    std::vector<std::vector<double>> shares;
    Index shape = lattice.node_shape();
    for (std::size_t axis = lattice.first_axis; axis < 3 && !at_nodes; ++axis) {
      shares.push_back(given || axis == along ? std::vector{0.5} : std::vector{1e-6, 1 - 1e-6});
      shape[axis] = shares.back().size() * lattice.lines[axis].cells();
    }
    const Sites sites = at_nodes ? grid_nodes(grid) : within_cells(grid, shares);
    if (given && given->size() != sites.count) {
      throw InvalidInput(name, "a list of " + std::to_string(given->size()),
                         "one value for each of the " + std::to_string(grid.size()) + " nodes or " +
                             std::to_string(sites.count) + " cells");
    }

    Averaging averaging;
    for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
      const Line& line = lattice.lines[axis];
      if (axis != along) {
        averaging.weights[axis] = at_nodes ? successive_nodes(line, line.node(0), line.points(), 1)
                                           : cells_beside_points(line, given ? 1 : 2);
      } else if (at_nodes) {
        averaging.weights[axis] = successive_nodes(line, 0, line.cells(), 2);
        averaging.is_harmonic[axis] = true;
      }
    }
    const Window wanted = stencil.window(along);
    return sample_at(sites, shape, averaging.sources(wanted), for_ranges)
        .averaged(averaging, wanted);
  }
};

}  // namespace

Stencil::Stencil(const Problem& problem, const ForRanges& for_ranges, Ranks among)
    : lattice(problem.grid, problem.boundary),
      ranks(std::move(among)),
      blocks(lattice.shape(), ranks.size()) {
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    diffusivity[axis] = Material{"equation.diffusivity", &problem.diffusivity, true}.sample_on(
        problem.grid, *this, axis, for_ranges);
  }
  reaction = Material{"equation.reaction", &problem.reaction, false}.sample_on(
      problem.grid, *this, std::nullopt, for_ranges);
}

Window Stencil::window(std::optional<std::size_t> along) const {
  Window result;
  const Box points = own();
  for (std::size_t axis = 0; axis < 3 && points.size() > 0; ++axis) {
    const Line& line = lattice.lines[axis];
    const auto [first, end] = points.along[axis];
    // One point more, so that some rank sees each two values that lie side by side.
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

Network Stencil::network() const {
  const Index shape = lattice.shape();
  Network result{Sparse(lattice.size()), {}, {}};
  const Box points = own();
  result.links.reserve(points.size(), 2 * lattice.dimension() * points.size());
  result.leak.reserve(points.size());
  result.volume.reserve(points.size());
  for_each_index(points, [&](const Index& at) {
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
