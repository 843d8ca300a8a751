#include "io/data/fields/sites.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

constexpr std::array<std::string_view, 3> axis_names{"x", "y", "z"};

// How far a coordinate may be off, as a share of the distance to the next site: files are rounded.
constexpr double coordinate_tolerance = 0.1;

std::vector<double> positions_along(const Sites& sites, std::size_t direction) {
  const Axis& axis = sites.grid.axes()[direction];
  std::vector<double> along(sites.shape()[direction]);
  for (std::size_t i = 0; i < along.size(); ++i) {
    along[i] = sites.cells ? std::midpoint(axis[i], axis[i + 1]) : axis[i];
  }
  return along;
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

}  // namespace

Shape Sites::shape() const {
  Shape extents;
  for (const Axis& axis : grid.axes()) extents.push_back(cells ? axis.cells() : axis.size());
  return extents;
}

bool names_coordinates(const Table& table, const Grid& grid) {
  const auto is_named = [&](std::string_view axis) {
    return std::ranges::count(table.names, axis, lowercase) == 1;
  };
  return table.columns() > 1 && table.names.size() >= table.columns() &&
         std::all_of(axis_names.begin(), axis_names.begin() + grid.dimension(), is_named);
}

std::vector<double> gather(const Table& table, const Sites& sites) {
  const std::vector<std::size_t> columns = order_columns(table);
  std::vector<std::size_t> site_of_row(table.rows());
  for (std::size_t direction = 0; direction < sites.grid.dimension(); ++direction) {
    const std::vector<double> positions = positions_along(sites, direction);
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

}  // namespace fracheat::cli
