#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include <fracheat/functions.hpp>
#include <fracheat/grid.hpp>

#include "operators/space/box.hpp"

namespace fracheat::detail {

/// Numbered positions.
struct Sites {
  std::size_t count = 0;
  std::size_t dimension = 0;
  std::function<Point(std::size_t)> position;
  /// Across ranks, the number of this rank's sites, and where each of those is among them.
  std::size_t in_part = count;
  std::function<std::size_t(std::size_t)> within_part{};
  /// Set where some lie outside the domain. Data count as 0 there, and are not sampled.
  std::function<bool(std::size_t)> is_outside{};

  /// Throws InvalidInput unless a list of this size has a value for all sites, or for the part.
  void check_list(const std::string& name, std::size_t size) const;
  /// Such as "x = 1, y = 0.5".
  [[nodiscard]] std::string describe(std::size_t site) const;
};

/// The unknowns of a host's matrices, each with its index as x.
Sites numbered(std::size_t count);
/// It refers to the grid.
Sites grid_nodes(const Grid& grid);
/// The same sites, of which this rank has a `part`. They form an array of this shape.
Sites with_part(Sites sites, const Box& part, const Index& shape);
/// In each cell, the positions at these shares of its width along each axis.
Sites within_cells(const Grid& grid, const std::vector<std::vector<double>>& shares);

}  // namespace fracheat::detail
