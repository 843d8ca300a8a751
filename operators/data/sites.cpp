#include "operators/data/sites.hpp"

#include <algorithm>
#include <array>

#include <fracheat/errors.hpp>

#include "support/checks.hpp"
#include "support/text.hpp"

namespace fracheat::detail {

void Sites::check_list(const std::string& name, std::size_t size) const {
  if (in_part == count) return require_size(name, size, count);
  if (size == count || size == in_part) return;
  throw InvalidInput(name, "a list of " + std::to_string(size),
                     "a list of " + std::to_string(count) + ", or of " + std::to_string(in_part) +
                         " for the rank's part");
}

std::string Sites::describe(std::size_t site) const {
  const Point p = position(site);
  if (dimension == 0) return "index " + std::to_string(static_cast<std::size_t>(p.x));
  std::string text = "x = " + to_text(p.x);
  if (dimension > 1) text += ", y = " + to_text(p.y);
  if (dimension > 2) text += ", z = " + to_text(p.z);
  return text;
}

Sites numbered(std::size_t count) {
  return {count, 0, [](std::size_t index) { return Point{static_cast<double>(index)}; }};
}

Sites grid_nodes(const Grid& grid) {
  return {std::max<std::size_t>(grid.size(), 1), grid.dimension(),
          [&grid](std::size_t node) { return grid.point(node); }};
}

Sites with_part(Sites sites, const Box& part, const Index& shape) {
  sites.in_part = part.size();
  sites.within_part = [=](std::size_t site) { return part.position(unflatten(site, shape)); };
  return sites;
}

Sites within_cells(const Grid& grid, const std::vector<std::vector<double>>& shares) {
  std::vector<std::vector<double>> coordinates;
  std::size_t count = 1;
  for (const Axis& axis : grid.axes()) {
    const std::vector<double>& own = shares[coordinates.size()];
    std::vector<double>& along = coordinates.emplace_back();
    for (std::size_t cell = 0; cell < axis.cells(); ++cell) {
      for (const double share : own) along.push_back(axis[cell] + share * axis.width(cell));
    }
    count *= along.size();
  }
  return {count, grid.dimension(), [coordinates](std::size_t site) {
            std::array<double, 3> position{};
            for (std::size_t a = coordinates.size(); a-- > 0; site /= coordinates[a].size()) {
              position[a] = coordinates[a][site % coordinates[a].size()];
            }
            return Point{position[0], position[1], position[2]};
          }};
}

}  // namespace fracheat::detail
