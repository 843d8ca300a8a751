#include "io/data/field.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/data/table.hpp"
#include "io/data/text.hpp"

namespace fracheat::cli {
namespace {

constexpr std::array<std::string_view, 3> axis_names{"x", "y", "z"};

// How far a coordinate may be off, as a share of the distance to the next site: files are rounded.
constexpr double coordinate_tolerance = 0.1;

// The nodes of a grid, or the centres of its cells.
struct Sites {
  const Grid& grid;
  bool cells;

  [[nodiscard]] std::string_view noun() const { return cells ? "cell centre" : "node"; }

  [[nodiscard]] Shape shape() const {
    Shape extents;
    for (const Axis& axis : grid.axes()) extents.push_back(cells ? axis.cells() : axis.size());
    return extents;
  }

  [[nodiscard]] std::size_t count() const {
    const Shape extents = shape();
    return std::accumulate(extents.begin(), extents.end(), std::size_t{1}, std::multiplies());
  }

  [[nodiscard]] std::vector<double> positions(std::size_t direction) const {
    const Axis& axis = grid.axes()[direction];
    std::vector<double> along(shape()[direction]);
    for (std::size_t i = 0; i < along.size(); ++i) {
      along[i] = cells ? std::midpoint(axis[i], axis[i + 1]) : axis[i];
    }
    return along;
  }
};

// Whether the values of the table are in the order of the sites as they stand.
bool is_array_of(const Table& table, const Sites& sites) {
  const Shape wanted = sites.shape();
  Shape shape = table.shape;
  std::erase(shape, 1);
  return shape == wanted || shape == Shape{sites.count()} ||
         shape == Shape{sites.count() / wanted.back(), wanted.back()};
}

// Whether the header has one column for each axis, so that the rows can only be points.
bool names_coordinates(const Table& table, const Grid& grid) {
  const auto is_named = [&](std::string_view axis) {
    return std::ranges::count(table.names, axis, lowercase) == 1;
  };
  return table.columns() > 1 && table.names.size() >= table.columns() &&
         std::all_of(axis_names.begin(), axis_names.begin() + grid.dimension(), is_named);
}

// The columns of the coordinates, then that of the value: as the header names them, or in order.
std::vector<std::size_t> order_columns(const Table& table) {
  std::vector<std::size_t> in_order(table.columns());
  std::iota(in_order.begin(), in_order.end(), 0);
  std::vector<std::size_t> named;
  std::vector<std::size_t> others = in_order;
  for (std::size_t direction = 0; direction + 1 < table.columns(); ++direction) {
    const auto name = std::ranges::find(table.names, axis_names[direction], lowercase);
    named.push_back(name - table.names.begin());
    if (name == table.names.end() || named.back() >= table.columns()) return in_order;
    std::erase(others, named.back());
  }
  named.push_back(others.front());
  return named;
}

// The index of the position nearest to `coordinate`, and whether it is near enough.
std::pair<std::size_t, bool> locate(const std::vector<double>& positions, double coordinate) {
  const auto above = std::upper_bound(positions.begin() + 1, positions.end() - 1, coordinate);
  const double low = *(above - 1);
  const double high = *above;
  const auto nearest = coordinate - low < high - coordinate ? above - 1 : above;
  return {nearest - positions.begin(),
          std::abs(coordinate - *nearest) <= coordinate_tolerance * (high - low)};
}

// The field from a table with a row of coordinates and a value for each site, in any order.
std::vector<double> gather(const Table& table, const Sites& sites) {
  const std::vector<std::size_t> columns = order_columns(table);
  std::vector<std::size_t> site_of_row(table.rows());
  for (std::size_t direction = 0; direction < sites.grid.dimension(); ++direction) {
    const std::vector<double> positions = sites.positions(direction);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const double coordinate = table(row, columns[direction]);
      const auto [index, is_near] = locate(positions, coordinate);
      if (!is_near) {
        table.refuse(
            row, fmt::format("{} = {} is not at a {} of the grid; the nearest is {}",
                             axis_names[direction], coordinate, sites.noun(), positions[index]));
      }
      site_of_row[row] = site_of_row[row] * positions.size() + index;
    }
  }
  std::vector<double> field(table.rows());
  std::vector<bool> seen(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::size_t site = site_of_row[row];
    if (seen[site]) {
      table.refuse(row, fmt::format("an earlier row is at the same {}", sites.noun()));
    }
    seen[site] = true;
    field[site] = table(row, columns.back());
  }
  return field;
}

[[noreturn]] void refuse_shape(const Table& table, const std::vector<Sites>& allowed) {
  std::string wanted;
  std::string hint;
  const Grid& grid = allowed.front().grid;
  const bool has_points = names_coordinates(table, grid);
  if (has_points) {
    hint = fmt::format("; the header names coordinates, so each needs a row of {} values",
                       grid.dimension() + 1);
  }
  for (const Sites& sites : allowed) {
    const Shape shape = sites.shape();
    wanted +=
        fmt::format("{}its {} {}s", wanted.empty() ? "" : " or ", sites.count(), sites.noun());
    if (shape.size() == 1 || has_points) continue;
    wanted += " of shape " + to_tuple(shape);
    if (Shape(shape.rbegin(), shape.rend()) == table.shape) hint = "; transpose it, so x is first";
  }
  throw BadFile(table.file, fmt::format("has {}, but the grid needs a value for each of {}{}",
                                        table.describe(), wanted, hint));
}

}  // namespace

std::vector<double> read_field(const std::filesystem::path& file, const Grid& grid,
                               Sampling sampling) {
  Table table = parse_table(read_bytes(file), file);
  if (table.columns() == 1 && table.names.size() > 1 && lowercase(table.names[0]) == "x") {
    table.refuse(0, fmt::format("the column {} has no numbers", excerpt(table.names[1])));
  }
  const bool has_points = names_coordinates(table, grid);
  std::vector<Sites> allowed{{grid, false}};
  if (sampling == Sampling::nodes_or_cells) allowed.push_back({grid, true});
  for (const Sites& sites : allowed) {
    if (table.shape == Shape{sites.count(), grid.dimension() + 1}) return gather(table, sites);
    if (!has_points && is_array_of(table, sites)) return std::move(table.values);
  }
  refuse_shape(table, allowed);
}

}  // namespace fracheat::cli
