#include "operators/space/stencil.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include <fracheat/errors.hpp>

#include "support/text.hpp"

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
    Buffer<double> values = sample(name, *function, sites, chosen, for_ranges);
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

Stencil::Stencil(const Problem& problem, const ForRanges& for_ranges, Ranks among, Blocks::Cut cut)
    : lattice(problem.grid, problem.boundary),
      ranks(std::move(among)),
      blocks(lattice.shape(), ranks.size(), cut) {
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

Stencil::Equation Stencil::equation(const Index& at) const noexcept {
  const auto& lines = lattice.lines;
  const std::array sides{lines[0].volume(at[0]), lines[1].volume(at[1]), lines[2].volume(at[2])};
  const double volume = sides[0] * sides[1] * sides[2];
  Equation result{volume, volume * reaction[at], {}};
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    const double area = sides[(axis + 1) % 3] * sides[(axis + 2) % 3];
    for (const Side side : {low, high}) {
      const bool is_inside = lines[axis].neighbour(at[axis], side).has_value();
      (is_inside ? result.couplings[axis][side] : result.row_sum) +=
          area * conductance(at, axis, side);
    }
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
