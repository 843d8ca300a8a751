#include "operators/terms/material.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fracheat/errors.hpp>

#include "support/text.hpp"

namespace fracheat::detail {
namespace {

/// For each point, the cells beside it with their sizes. With two `values` for each cell, the one
/// at the point's end of it.
Sparse cells_beside_points(const Line& line, std::size_t values) {
  Sparse result(values * line.cells());
  for (std::size_t point = 0; point < line.points(); ++point) {
    for (const Side side : {low, high}) {
      const auto cell = line.cell(point, side);
      if (cell)
        result.add(values * *cell + (side == low ? values - 1 : 0),
                   2 * line.half(*cell, opposite(side)));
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

Buffer<double> sample_checked(const Material& material, const Sites& sites,
                              std::span<const std::size_t> chosen, const ForRanges& for_ranges) {
  Buffer<double> values = sample(material.name, *material.function, sites, chosen, for_ranges);
  if (material.sign == Material::Sign::any) return values;
  const bool is_strict = material.sign == Material::Sign::positive;
  std::optional<std::size_t> worst;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const bool is_wrong = values[i] < 0 || (values[i] == 0 && is_strict &&
                                            !(sites.is_outside && sites.is_outside(chosen[i])));
    if (is_wrong && (!worst || values[i] < values[*worst])) worst = i;
  }
  if (!worst) return values;
  const std::string where = sites.count > 1 ? " at " + sites.describe(chosen[*worst]) : "";
  throw InvalidInput(material.name, to_text(values[*worst]) + where,
                     is_strict ? "positive" : "positive or 0");
}

Coefficient sample_window(const Material& material, const Sites& sites, const Index& shape,
                          Window window, const ForRanges& for_ranges) {
  std::vector<std::size_t> chosen;
  for_each_index(window, [&](const Index& at) { chosen.push_back(flatten(at, shape)); });
  return {sample_checked(material, sites, chosen, for_ranges), std::move(window)};
}

/// Whether the material is a list of values at the nodes. Throws InvalidInput for a list that fits
/// neither the nodes nor the cells.
bool is_at_nodes(const Material& material, const Grid& grid, const Lattice& lattice) {
  const auto size = list_size(*material.function);
  const std::size_t cells = product(lattice.cell_shape());
  if (!size || *size == cells) return false;
  if (*size == grid.size()) return true;
  throw InvalidInput(material.name, "a list of " + std::to_string(*size),
                     "one value for each of the " + std::to_string(grid.size()) + " nodes or " +
                         std::to_string(cells) + " cells");
}

Coefficient from_nodes(const Material& material, const Grid& grid, const Stencil& stencil,
                       std::optional<std::size_t> along, const ForRanges& for_ranges) {
  const Lattice& lattice = stencil.lattice;
  Averaging averaging;
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    const Line& line = lattice.lines[axis];
    averaging.weights[axis] = axis == along
                                  ? successive_nodes(line, 0, line.cells(), 2)
                                  : successive_nodes(line, line.node(0), line.points(), 1);
    averaging.is_harmonic[axis] = axis == along && material.sign != Material::Sign::any;
  }
  const Window wanted = stencil.window(along);
  return sample_window(material, stencil.nodes_of(grid), lattice.node_shape(),
                       averaging.sources(wanted), for_ranges)
      .averaged(averaging, wanted);
}

Coefficient from_cells(const Material& material, const Grid& grid, const Stencil& stencil,
                       std::optional<std::size_t> along, const ForRanges& for_ranges) {
  const Lattice& lattice = stencil.lattice;
  const bool is_list = list_size(*material.function).has_value();
  std::vector<std::vector<double>> shares;
  Averaging averaging;
  Index in_cell{1, 1, 1};
  Index shape = in_cell;
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    shares.push_back(is_list || axis == along ? std::vector{0.5}
                                              : std::vector{beside_node, 1 - beside_node});
    in_cell[axis] = shares.back().size();
    shape[axis] = in_cell[axis] * lattice.lines[axis].cells();
    if (axis != along)
      averaging.weights[axis] = cells_beside_points(lattice.lines[axis], in_cell[axis]);
  }
  Sites sites = within_cells(grid, shares);
  if (stencil.mask) {
    sites.is_outside = [&](std::size_t site) {
      const Index at = unflatten(site, shape);
      return !stencil.mask->is_active({at[0] / in_cell[0], at[1] / in_cell[1], at[2] / in_cell[2]});
    };
  }
  const Window wanted = stencil.window(along);
  return sample_window(material, sites, shape, averaging.sources(wanted), for_ranges)
      .averaged(averaging, wanted);
}

}  // namespace

Coefficient Material::sample_on(const Grid& grid, const Stencil& stencil,
                                std::optional<std::size_t> along,
                                const ForRanges& for_ranges) const {
  const bool is_constant = std::holds_alternative<double>(function->form());
  if (!is_constant && !is_at_nodes(*this, grid, stencil.lattice))
    return from_cells(*this, grid, stencil, along, for_ranges);
  Coefficient whole =
      is_constant ? sample_window(*this, numbered(1), {1, 1, 1}, {{{{0}, {0}, {0}}}}, for_ranges)
                  : from_nodes(*this, grid, stencil, along, for_ranges);
  if (!stencil.mask || (is_constant && whole.least() == 0)) return whole;
  const Coefficient share = active_share(stencil, along);
  return {stencil.window(along), for_ranges,
          [&](const Index& at) { return whole[at] * share[at]; }};
}

Buffer<double> Material::sample_on(const Grid& grid, const Lattice& lattice,
                                   std::span<const Patch> patches) const {
  const bool at_nodes = is_at_nodes(*this, grid, lattice);
  const bool is_list = list_size(*function).has_value();
  std::vector<std::size_t> chosen;
  for (const Patch& patch : patches) {
    chosen.push_back(at_nodes  ? patch.node
                     : is_list ? flatten(patch.corner.cell, lattice.cell_shape())
                               : chosen.size());
  }
  const Sites sites = at_nodes  ? grid_nodes(grid)
                      : is_list ? within_cells(grid, {{0.5}, {0.5}, {0.5}})
                                : Sites{patches.size(), grid.dimension(),
                                        [&](std::size_t i) { return patches[i].position(grid); }};
  return sample_checked(*this, sites, chosen, serially);
}

Coefficient active_share(const Stencil& stencil, std::optional<std::size_t> along) {
  if (!stencil.mask) return Coefficient(1);
  Averaging averaging;
  for (std::size_t axis = stencil.lattice.first_axis; axis < 3; ++axis) {
    if (axis != along)
      averaging.weights[axis] = cells_beside_points(stencil.lattice.lines[axis], 1);
  }
  return stencil.mask->cells().averaged(averaging, stencil.window(along));
}

Point position_in(const Grid& grid, const Corner& corner, std::size_t axis, double share) {
  std::array shares{beside_node, beside_node, beside_node};
  shares[axis] = share;
  return position_in(grid, corner, shares);
}

Point position_in(const Grid& grid, const Corner& corner, const std::array<double, 3>& shares) {
  std::array<double, 3> position{};
  const std::size_t first_axis = 3 - grid.dimension();
  for (std::size_t a = first_axis; a < 3; ++a) {
    const Axis& nodes = grid.axes()[a - first_axis];
    const double distance = shares[a] * nodes.width(corner.cell[a]);
    position[a - first_axis] = corner.sides[a] == high ? nodes[corner.cell[a]] + distance
                                                       : nodes[corner.cell[a] + 1] - distance;
  }
  return {position[0], position[1], position[2]};
}

}  // namespace fracheat::detail
