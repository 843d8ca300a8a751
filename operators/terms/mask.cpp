#include "operators/terms/mask.hpp"

#include <utility>

#include <fracheat/errors.hpp>

#include "operators/data/sampling.hpp"

namespace fracheat::detail {
namespace {

/// The cells around the points, and around the neighbours of their neighbours.
Window cells_around(const Lattice& lattice, const Box& points) {
  constexpr std::size_t reach = 3;
  Window window;
  for (std::size_t axis = 0; axis < 3 && points.size() > 0; ++axis) {
    const Line& line = lattice.lines[axis];
    const std::size_t first = line.node(points.along[axis].first);
    const std::size_t end = line.node(points.along[axis].end);
    const auto is_near = [&](std::size_t cell) {
      return cell + reach >= first && cell < end + reach;
    };
    for (std::size_t cell = 0; cell < lattice.cell_shape()[axis]; ++cell) {
      const bool wraps = line.periodic() && (cell < reach || cell + reach >= line.cells());
      if (wraps || is_near(cell)) window.along[axis].push_back(cell);
    }
  }
  return window;
}

}  // namespace

Buffer<double> sample_active(const SpaceFunction& active, const Grid& grid,
                             std::span<const std::size_t> cells, const ForRanges& for_ranges) {
  const Sites centres = within_cells(grid, {{0.5}, {0.5}, {0.5}});
  if (const auto size = list_size(active); size && *size != centres.count) {
    throw InvalidInput("space.active", "a list of " + std::to_string(*size),
                       "one value for each of the " + std::to_string(centres.count) + " cells");
  }
  return sample("space.active", active, centres, cells, for_ranges);
}

Mask::Mask(const SpaceFunction& active, const Grid& grid, Lattice lattice, const Box& points,
           const ForRanges& for_ranges)
    : lattice_(std::move(lattice)) {
  Window window = cells_around(lattice_, points);
  std::vector<std::size_t> chosen;
  for_each_index(window, [&, shape = lattice_.cell_shape()](const Index& at) {
    chosen.push_back(flatten(at, shape));
  });
  Buffer<double> values = sample_active(active, grid, chosen, for_ranges);
  for (double& value : values) value = value != 0 ? 1 : 0;
  cells_ = Coefficient(std::move(values), std::move(window));
}

Mask::Place Mask::place(const Index& node) const noexcept {
  bool any = false;
  bool all = true;
  lattice_.for_each_corner(node, [&](const Corner& corner) {
    const bool own = is_active(corner.cell);
    any = any || own;
    all = all && own;
  });
  return all ? Place::inside : any ? Place::wall : Place::outside;
}

}  // namespace fracheat::detail
