#include "multigrid/row_level.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "operators/range.hpp"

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
  std::array<std::vector<double>, Row::most_sides> links;
  std::vector<double> along;
  std::vector<double> leak;
  std::vector<double> volume;
};

/// Padding has a volume and no links, so that its equation is harmless.
RowValues find_values(const Stencil& stencil, const RowShape& shape, Index at, double unit_volume) {
  const auto& lines = stencil.lattice.lines;
  RowValues values{{},
                   std::vector<double>(shape.pitch() + RowShape::padding),
                   std::vector<double>(shape.pitch()),
                   std::vector(shape.pitch(), 1.0)};
  values.links.fill(values.leak);
  for (at[2] = 0; at[2] < shape.length; ++at[2]) {
    const std::size_t place = shape.place_in_row(at[2]);
    const std::array sides{lines[0].volume(at[0]), lines[1].volume(at[1]), lines[2].volume(at[2])};
    values.volume[place] = sides[0] * sides[1] * sides[2] / unit_volume;
    values.leak[place] = values.volume[place] * stencil.reaction[at];
    for (std::size_t axis = stencil.lattice.first_axis; axis < 3; ++axis) {
      const double area = sides[(axis + 1) % 3] * sides[(axis + 2) % 3] / unit_volume;
      for (const Side side : {low, high}) {
        const double link = area * stencil.conductance(at, axis, side);
        if (!lines[axis].neighbour(at[axis], side)) {
          values.leak[place] += link;
        } else if (axis < 2) {
          values.links[2 * (1 - axis) + side][place] = link;
        } else if (side == high) {
          values.along[place + at[2] % 2 * RowShape::padding] = link;
        }
      }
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

double largest_diagonal(const RowValues& values, const RowShape& shape) {
  double largest = 0;
  for (std::size_t k = 0; k < shape.length; ++k) {
    const std::size_t place = shape.place_in_row(k);
    double sum = values.leak[place] + 2 * values.along[place + k % 2 * RowShape::padding];
    for (const auto& links : values.links) sum += links[place];
    largest = std::max(largest, sum / values.volume[place]);
  }
  return largest;
}

}  // namespace

RowShape::RowShape(const Lattice& lattice)
    : rows(lattice.shape()[0] * lattice.shape()[1]),
      length(lattice.shape()[2]),
      half(round_up(divide_up(length, 2), padding)) {}

Layout RowShape::layout() const {
  Layout result{{}, size()};
  result.places.reserve(rows * length);
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t k = 0; k < length; ++k) {
      result.places.push_back(static_cast<int>(row * pitch() + place_in_row(k)));
    }
  }
  return result;
}

RowStencil::RowStencil(const Stencil& stencil, double unit_volume) : shape(stencil.lattice) {
  const Lattice& lattice = stencil.lattice;
  Table rate_table(rates);
  Table volume_table(volumes);
  const auto enter = [&](const std::vector<double>& values) { return rate_table.enter(values); };
  const bool uniform = stencil.reaction.is_constant() &&
                       std::ranges::all_of(stencil.diffusivity, &Coefficient::is_constant);
  std::map<std::array<double, 8>, Row> alike;

  const Index outer{lattice.shape()[0], lattice.shape()[1], 1};
  for_each_index(outer, [&](const Index& at) {
    const auto [known, is_new] = alike.try_emplace(geometry(lattice, at));
    Row& row = known->second;
    if (is_new || !uniform) {
      const RowValues values = find_values(stencil, shape, at, unit_volume);
      std::ranges::transform(values.links, row.links, enter);
      row.along = enter(values.along);
      row.leak = enter(values.leak);
      row.volume = volume_table.enter(values.volume);
      fastest_rate = std::max(fastest_rate, largest_diagonal(values, shape));
    }
    for (std::size_t axis = 0; axis < 2; ++axis) {
      for (const Side side : {low, high}) {
        Index other = at;
        other[axis] = lattice.lines[axis].neighbour(at[axis], side).value_or(at[axis]);
        row.neighbours[2 * (1 - axis) + side] = flatten(other, outer);
      }
    }
    const Index node = lattice.node(at);
    row.red_half = (node[0] + node[1] + node[2] + 1) % 2;
    rows.push_back(row);
  });
}

RowTransfer::RowTransfer(const Coarsening& coarsening, const RowShape& fine)
    : across(kronecker(coarsening.lines[0].interpolation, coarsening.lines[1].interpolation)) {
  // Sorted by diagonal, the entries of a regular stretch of the row fall into three runs.
  std::vector<std::tuple<std::size_t, std::ptrdiff_t, std::size_t, double>> entries;
  for (std::size_t k = 0; k < fine.length; ++k) {
    for (const auto [from, weight] : coarsening.lines[2].interpolation.row(k)) {
      const auto place = static_cast<std::ptrdiff_t>(fine.place_in_row(k));
      entries.emplace_back(k % 2, from - place, place, weight);
    }
  }
  std::ranges::sort(entries);
  for (const auto& [half, offset, place, weight] : entries) {
    const std::size_t from = place + offset;
    const bool continues = !runs.empty() && place != fine.half &&
                           runs.back().fine + runs.back().count == place &&
                           runs.back().coarse + runs.back().count == from;
    if (!continues) runs.push_back({place, from, 0, weights.size()});
    ++runs.back().count;
    weights.push_back(weight);
  }
}

}  // namespace fracheat::detail
