#include "operators/space/transfer.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>

#include "operators/space/coarse_coefficient.hpp"

namespace fracheat::detail {
namespace {

constexpr unsigned between = 2;
constexpr unsigned apart = 1;

/// For each coarse cell, its one or two fine cells with their widths.
Sparse pair_cells(const std::vector<double>& widths) {
  std::size_t single = widths.size();
  if (widths.size() % 2 == 1) {
    single = widths.size() - 1;
    for (std::size_t cell = 0; cell < widths.size(); cell += 2) {
      if (widths[cell] > widths[single]) single = cell;
    }
  }
  Sparse pairs(widths.size());
  for (std::size_t cell = 0; cell < widths.size();) {
    const std::size_t end = cell + (cell == single ? 1 : 2);
    for (; cell < end; ++cell) pairs.add(cell, widths[cell]);
    pairs.end_row();
  }
  return pairs;
}

/// A node between two coarse ones shares its volume between them as it takes their values.
Line join(const Line& fine, const Sparse& pairs) {
  Line coarse{pairs * std::vector(fine.cells(), 1.0), fine.kinds, fine.transfer};
  if (!fine.is_radius()) return coarse;
  Shells& shells = coarse.shells;
  shells.cell_areas = pairs * fine.shells.cell_areas;
  for (std::size_t cell = 0; cell < coarse.cells(); ++cell) {
    const auto [first, width] = pairs.row(cell).front();
    const int last = pairs.row(cell).back().column;
    const double middle = last > first ? fine.half(first, high) + fine.half(last, low) : 0;
    const double share = width / coarse.widths[cell];
    shells.volumes.push_back(
        {fine.half(first, low) + (1 - share) * middle, fine.half(last, high) + share * middle});
    shells.cell_areas[cell] /= coarse.widths[cell];
    shells.node_areas.push_back(fine.area_at_node(first));
  }
  shells.node_areas.push_back(fine.shells.node_areas.back());
  return coarse;
}

LineTransfer interpolate(const Line& fine, const Line& coarse, const Sparse& pairs) {
  LineTransfer result{Sparse(coarse.points())};
  const auto add_node = [&](std::size_t node, std::size_t coarse_node, double share_of_next) {
    if (!fine.point(node) || result.shades.size() == fine.points()) return;
    for (const Side side : {low, high}) {
      const double weight = side == low ? 1 - share_of_next : share_of_next;
      const auto from = weight > 0 ? coarse.point(coarse_node + side) : std::nullopt;
      if (from) result.interpolation.add(*from, weight);
    }
    result.interpolation.end_row();
    if (share_of_next == 0) result.positions.push_back(result.shades.size());
    result.shades.push_back(share_of_next > 0 ? between : 0);
  };
  for (std::size_t cell = 0; cell < coarse.cells(); ++cell) {
    const auto [first, width] = pairs.row(cell).front();
    add_node(first, cell, 0);
    if (pairs.row(cell).size() == 2) add_node(first + 1, cell, width / coarse.widths[cell]);
  }
  add_node(fine.cells(), coarse.cells(), 0);
  return result;
}

LineTransfer keep(const Line& line) {
  LineTransfer result{Sparse::identity(line.points()), Sparse::identity(line.points())};
  for (std::size_t i = 0; i < line.points(); ++i) {
    result.positions.push_back(i);
    result.shades.push_back(line.node(i) % 2 == 1 ? between : 0);
  }
  return result;
}

void set_neighbours_apart(const Line& line, std::vector<unsigned>& shades) {
  for (std::size_t i = 1; i < shades.size(); ++i) {
    const bool closes_ring = line.periodic() && i + 1 == shades.size();
    if (shades[i] == shades[i - 1] || (closes_ring && shades[i] == shades[0])) shades[i] |= apart;
  }
}

std::vector<double> volumes(const Line& line) {
  std::vector<double> result(line.points());
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = line.volume(i);
  return result;
}

/// Some rows of the Kronecker product of matrix(line) for the three lines. If it goes `across`, the
/// last factor is one row that picks the first point.
template <class Matrix>
Sparse product_of_lines(const std::array<LineTransfer, 3>& lines, Matrix matrix, const Box& rows,
                        const ForRanges& for_ranges, bool across = false) {
  const auto part = [&](std::size_t axis) {
    std::vector<int> chosen(rows.along[axis].size());
    std::iota(chosen.begin(), chosen.end(), rows.along[axis].first);
    return std::invoke(matrix, lines[axis]).select(chosen);
  };
  Sparse last = part(2);
  if (across) {
    last = Sparse(last.columns());
    last.add(0, 1);
    last.end_row();
  }
  return kronecker(kronecker(part(0), part(1)), last, for_ranges);
}

Sparse transposed_interpolation(const LineTransfer& line) {
  return line.interpolation.transposed();
}

}  // namespace

Coarsening coarsen(const Stencil& fine, const std::array<bool, 3>& axes) {
  Coarsening result{fine, {}};
  Stencil& coarse = result.coarse;
  std::array<Sparse, 3> pairs;
  std::array<std::vector<std::size_t>, 3> positions;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Line& line = fine.lattice.lines[axis];
    LineTransfer& transfer = result.lines[axis];
    if (axes[axis]) {
      pairs[axis] = pair_cells(line.widths);
      const Line& joined = coarse.lattice.lines[axis] = join(line, pairs[axis]);
      transfer = interpolate(line, joined, pairs[axis]);
      // It is the adjoint of the interpolation under the control volumes of the two grids.
      transfer.restriction = transfer.interpolation.transposed();
      transfer.restriction.scale(volumes(joined), volumes(line));
    } else {
      transfer = keep(line);
    }
    set_neighbours_apart(line, transfer.shades);
    positions[axis] = transfer.positions;
  }
  coarse.blocks = fine.blocks.coarser(positions);

  // Along its own axis an edge takes the harmonic mean of its halves; all else is weighted.
  const auto averaging_of = [&](std::optional<std::size_t> along) {
    Averaging averaging;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (!axes[axis]) continue;
      averaging.weights[axis] = axis == along ? pairs[axis] : result.lines[axis].restriction;
      averaging.is_harmonic[axis] = axis == along;
    }
    return averaging;
  };
  const Averaging at_points = averaging_of(std::nullopt);
  const Window points = coarse.window(std::nullopt);
  coarse.reaction = coarse_coefficient(fine, fine.reaction, std::nullopt, at_points, points);
  if (!fine.has_uniform_capacity) {
    result.fine_capacity = fetch(fine, fine.capacity, std::nullopt, at_points.sources(points));
    coarse.capacity = result.fine_capacity.averaged(at_points, points);
  }
  for (std::size_t along = fine.lattice.first_axis; along < 3; ++along) {
    coarse.diffusivity[along] = coarse_coefficient(fine, fine.diffusivity[along], along,
                                                   averaging_of(along), coarse.window(along));
  }
  return result;
}

Colouring::Colouring(const std::array<LineTransfer, 3>& lines)
    : shades_{lines[0].shades, lines[1].shades, lines[2].shades} {
  const auto occurs = [&](std::size_t axis, unsigned shade) {
    return std::ranges::find(shades_[axis], shade) != shades_[axis].end();
  };
  for (const unsigned shade : {between, between | apart, 0U, apart}) {
    bool is_used = false;
    for (unsigned x = 0; x < 4; ++x) {
      for (unsigned y = 0; y < 4; ++y)
        is_used = is_used || (occurs(0, x) && occurs(1, y) && occurs(2, shade ^ x ^ y));
    }
    if (is_used) colours_[shade] = static_cast<int>(count_++);
  }
}

Buffer<int> Colouring::of(const Box& points, const ForRanges& for_ranges) const {
  return tabulate(points, for_ranges, [&](const Index& at) { return (*this)(at); });
}

Sparse Coarsening::interpolation(const Box& rows, const ForRanges& for_ranges) const {
  return product_of_lines(lines, &LineTransfer::interpolation, rows, for_ranges);
}

Sparse Coarsening::restriction(const ForRanges& for_ranges) const {
  Sparse result = product_of_lines(lines, &LineTransfer::restriction, coarse.own(), for_ranges);
  if (coarse.has_uniform_capacity) return result;
  const Index shape{lines[0].shades.size(), lines[1].shades.size(), lines[2].shades.size()};
  for_each_index(coarse.own(), {0, result.rows()}, [&](std::size_t i, const Index& at) {
    for (Sparse::Entry& entry : std::span(result.row_to_fill(i), result.row(i).size()))
      entry.value *= fine_capacity[unflatten(entry.column, shape)] / coarse.capacity[at];
  });
  return result;
}

Sparse Coarsening::summation() const {
  return product_of_lines(lines, transposed_interpolation, coarse.own(), serially);
}

Sparse Coarsening::interpolation_across(const Box& rows) const {
  return product_of_lines(lines, &LineTransfer::interpolation, rows, serially, /*across=*/true);
}

Sparse Coarsening::summation_across() const {
  return product_of_lines(lines, transposed_interpolation, coarse.own(), serially, /*across=*/true);
}

}  // namespace fracheat::detail
