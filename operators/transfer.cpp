#include "operators/transfer.hpp"

#include <utility>

namespace fracheat::detail {
namespace {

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

Line join(const Line& fine, const Sparse& pairs) {
  return {pairs * std::vector(fine.cells(), 1.0), fine.kinds, fine.transfer};
}

LineTransfer interpolate(const Line& fine, const Line& coarse, const Sparse& pairs) {
  LineTransfer result{Sparse(coarse.points()), {}};
  const auto add_node = [&](std::size_t node, std::size_t coarse_node, double share_of_next) {
    if (!fine.point(node) || result.first_colour.size() == fine.points()) return;
    for (const Side side : {low, high}) {
      const double weight = side == low ? 1 - share_of_next : share_of_next;
      const auto from = weight > 0 ? coarse.point(coarse_node + side) : std::nullopt;
      if (from) result.interpolation.add(*from, weight);
    }
    result.interpolation.end_row();
    result.first_colour.push_back(share_of_next > 0);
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
  LineTransfer result{Sparse::identity(line.points()), {}};
  for (std::size_t i = 0; i < line.points(); ++i)
    result.first_colour.push_back(line.node(i) % 2 == 1);
  return result;
}

std::vector<double> volumes(const Line& line) {
  std::vector<double> result(line.points());
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = line.volume(i);
  return result;
}

}  // namespace

Coarsening coarsen(const Stencil& fine, const std::array<bool, 3>& axes) {
  Coarsening result{fine, {}};
  Stencil& coarse = result.coarse;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Line& line = fine.lattice.lines[axis];
    if (!axes[axis]) {
      result.lines[axis] = keep(line);
      continue;
    }
    const Sparse pairs = pair_cells(line.widths);
    Line& joined = coarse.lattice.lines[axis] = join(line, pairs);
    result.lines[axis] = interpolate(line, joined, pairs);

    Sparse weighting = result.lines[axis].interpolation.transposed();
    weighting.scale(volumes(joined), volumes(line));
    coarse.reaction = coarse.reaction.mean(axis, weighting);
    for (std::size_t along = fine.lattice.first_axis; along < 3; ++along) {
      Coefficient& edges = coarse.diffusivity[along];
      edges = along == axis ? edges.harmonic_mean(axis, pairs) : edges.mean(axis, weighting);
    }
  }
  return result;
}

Sparse Coarsening::interpolation() const {
  return kronecker(kronecker(lines[0].interpolation, lines[1].interpolation),
                   lines[2].interpolation);
}

std::vector<int> Coarsening::colours() const {
  std::vector<int> result;
  for (const bool x : lines[0].first_colour) {
    for (const bool y : lines[1].first_colour) {
      for (const bool z : lines[2].first_colour) result.push_back((x != y) != z ? 0 : 1);
    }
  }
  return result;
}

Sparse restriction(const Sparse& interpolation, const Network& fine, const Network& coarse) {
  Sparse result = interpolation.transposed();
  result.scale(coarse.volume, fine.volume);
  return result;
}

}  // namespace fracheat::detail
