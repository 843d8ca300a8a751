#include "multigrid/coarsening/row_stencil.hpp"

#include <algorithm>
#include <cassert>
#include <map>
#include <tuple>

#include "support/range.hpp"

namespace fracheat::detail {
namespace {

/// Appends rows of numbers to an array, unless it has them already.
class Table {
 public:
  explicit Table(std::vector<double>& values) : values_(&values) {}

  std::size_t enter(const std::vector<double>& row) {
    const auto [known, is_new] = offsets_.try_emplace(row, values_->size());
    if (is_new) values_->insert(values_->end(), row.begin(), row.end());
    return known->second;
  }

 private:
  std::vector<double>* values_;
  std::map<std::vector<double>, std::size_t> offsets_;
};

/// The coefficients of one row, before they go into the table.
struct RowValues {
  std::array<std::vector<double>, Row::most_sides> couplings;
  std::vector<double> along;
  std::vector<double> row_sum;
  std::vector<double> volume;
};

/// Padding has a volume and no couplings, so that its equation is harmless.
RowValues find_values(const Stencil& stencil, const RowShape& shape, Index at, double unit_volume) {
  RowValues values{{},
                   std::vector<double>(shape.pitch() + RowShape::padding),
                   std::vector<double>(shape.pitch()),
                   std::vector(shape.pitch(), 1.0)};
  values.couplings.fill(values.row_sum);
  for (at[2] = 0; at[2] < shape.length; ++at[2]) {
    const std::size_t index = shape.index_in_row(at[2]);
    const auto [mass, row_sum, couplings] = stencil.equation(at);
    values.volume[index] = mass / unit_volume;
    values.row_sum[index] = row_sum / unit_volume;
    values.along[index + at[2] % 2 * RowShape::padding] = couplings[2][high] / unit_volume;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      for (const Side side : {low, high})
        values.couplings[2 * (1 - axis) + side][index] = couplings[axis][side] / unit_volume;
    }
  }
  return values;
}

/// What the coefficients of a row depend on where the material is uniform.
auto geometry(const Lattice& lattice, const Index& at) {
  std::array<double, 8> key{};
  for (std::size_t axis = 0; axis < 2; ++axis) {
    for (const Side side : {low, high}) {
      const Line& line = lattice.lines[axis];
      const auto cell = line.cell(at[axis], side);
      key[4 * axis + 2 * side] = cell ? line.widths[*cell] : 0;
      key[4 * axis + 2 * side + 1] = line.neighbour(at[axis], side) ? 1 : 0;
    }
  }
  return key;
}

double find_largest_diagonal(const RowValues& values, const RowShape& shape) {
  double largest = 0;
  for (std::size_t k = 0; k < shape.length; ++k) {
    const std::size_t index = shape.index_in_row(k);
    double sum = values.row_sum[index] + 2 * values.along[index + k % 2 * RowShape::padding];
    for (const auto& couplings : values.couplings) sum += couplings[index];
    largest = std::max(largest, sum / values.volume[index]);
  }
  return largest;
}

}  // namespace

RowShape::RowShape(const Stencil& stencil)
    : rows(stencil.own().shape()[0] * stencil.own().shape()[1]),
      length(stencil.lattice.shape()[2]),
      half(round_up(divide_up(length, 2), padding)) {}

Layout RowShape::layout(std::size_t ghosts, const ForRanges& for_ranges) const {
  const auto index = [&](const Index& at) {
    return static_cast<int>(at[1] * pitch() + index_in_row(at[2]));
  };
  const Box beyond{{Range{0, 1}, Range{rows, rows + ghosts / length}, Range{0, length}}};
  return {.indices = tabulate(Box::whole({1, rows, length}), for_ranges, index),
          .size = size(),
          .ghosts = ghosts / length * pitch(),
          .ghost_indices = tabulate(beyond, for_ranges, index),
          .pitch = pitch()};
}

RowStencil::RowStencil(const Stencil& stencil, const Coarsening& coarsening, double unit_volume)
    : shape(stencil),
      neighbours(stencil.lattice.size()),
      transfer(coarsening.lines[2].interpolation, shape),
      dimension(stencil.lattice.dimension()) {
  assert(stencil.is_symmetric);
  const Lattice& lattice = stencil.lattice;
  Table stiffness_table(stiffness);
  Table volume_table(volumes);
  const auto enter = [&](const std::vector<double>& values) {
    return stiffness_table.enter(values);
  };
  const bool uniform = stencil.reaction.is_constant() && stencil.capacity.is_constant() &&
                       !lattice.lines[1].is_radius() &&
                       std::ranges::all_of(stencil.diffusivity, &Coefficient::is_constant);
  std::map<std::array<double, 8>, Row> alike;

  for_each_index(stencil.own().plane(2, 0), [&](const Index& at) {
    const auto [known, is_new] = alike.try_emplace(geometry(lattice, at));
    Row& row = known->second;
    if (is_new || !uniform) {
      const RowValues values = find_values(stencil, shape, at, unit_volume);
      std::ranges::transform(values.couplings, row.couplings, enter);
      row.along = enter(values.along);
      row.row_sum = enter(values.row_sum);
      row.volume = volume_table.enter(values.volume);
      largest_diagonal = std::max(largest_diagonal, find_largest_diagonal(values, shape));
    }
    for (const std::size_t axis : {1, 0}) {
      for (const Side side : {low, high}) {
        Index other = at;
        other[axis] = lattice.lines[axis].neighbour(at[axis], side).value_or(at[axis]);
        neighbours.add(flatten(other, lattice.shape()), 1);
      }
    }
    neighbours.end_row();
    const Index node = lattice.node(at);
    row.red_half = (node[0] + node[1] + node[2] + 1) % 2;
    rows.push_back(row);
  });
}

void RowStencil::number_neighbours() {
  for (std::size_t k = 0; k < rows.size(); ++k) {
    std::ranges::transform(neighbours.row(k), rows[k].neighbours,
                           [&](Sparse::Entry first) { return first.column / shape.length; });
  }
}

RowTransfer::RowTransfer(const Sparse& interpolation, const RowShape& fine) {
  // Sorted by diagonal, the entries of a regular stretch of the row fall into three runs.
  std::vector<std::tuple<std::size_t, std::ptrdiff_t, std::size_t, double>> entries;
  for (std::size_t k = 0; k < fine.length; ++k) {
    for (const auto [from, weight] : interpolation.row(k)) {
      const auto index = static_cast<std::ptrdiff_t>(fine.index_in_row(k));
      entries.emplace_back(k % 2, from - index, index, weight);
    }
  }
  std::ranges::sort(entries);
  for (const auto& [half, offset, index, weight] : entries) {
    const std::size_t from = index + offset;
    const bool continues = !runs.empty() && index != fine.half &&
                           runs.back().fine + runs.back().count == index &&
                           runs.back().coarse + runs.back().count == from;
    if (!continues) runs.push_back({index, from, 0, weights.size()});
    ++runs.back().count;
    weights.push_back(weight);
  }
}

}  // namespace fracheat::detail
