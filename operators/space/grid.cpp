#include <fracheat/grid.hpp>

#include <array>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include <fracheat/errors.hpp>

#include "support/checks.hpp"
#include "support/guest.hpp"
#include "support/text.hpp"

namespace fracheat {

using detail::to_text;

Axis::Axis(Interval extent, std::size_t cells) : extent_(extent), cells_(cells) {
  const detail::DefaultFloatingPoint mode;
  detail::require_count("space.cells", cells);
  const std::string range = '[' + to_text(extent.low) + ", " + to_text(extent.high) + "]";
  if (!(extent.low < extent.high) || !std::isfinite(extent.high - extent.low)) {
    throw InvalidInput("the range of an axis", range, "finite, with the low end first");
  }
  if (cells < 2) throw InvalidInput("space.cells", std::to_string(cells), "2 or more");
  const double farthest = std::max(std::abs(extent.low), std::abs(extent.high));
  if (width(0) < 2 * std::numeric_limits<double>::epsilon() * farthest || width(0) < 1e-100) {
    throw InvalidInput("space.cells", std::to_string(cells),
                       "few enough that double precision tells the nodes in " + range + " apart");
  }
}

Axis::Axis(std::vector<double> nodes) : cells_(nodes.size() - 1), nodes_(std::move(nodes)) {
  detail::require_increasing("the nodes of an axis", nodes_, 3);
}

double Axis::operator[](std::size_t node) const noexcept {
  if (!is_uniform()) return nodes_[node];
  return std::lerp(extent_.low, extent_.high,
                   static_cast<double>(node) / static_cast<double>(cells_));
}

double Axis::width(std::size_t cell) const noexcept {
  if (!is_uniform()) return nodes_[cell + 1] - nodes_[cell];
  return (extent_.high - extent_.low) / static_cast<double>(cells_);
}

Grid::Grid(std::vector<Axis> axes) : axes_(std::move(axes)), size_(1) {
  if (axes_.empty() || axes_.size() > 3) {
    throw InvalidInput("the number of axes", std::to_string(axes_.size()), "1, 2 or 3");
  }
  double nodes = 1;
  for (const Axis& axis : axes_) {
    nodes *= static_cast<double>(axis.size());
    size_ *= axis.size();
  }
  if (nodes > 0x1p62) {
    throw InvalidInput("space.cells", "a grid of " + detail::to_brief_text(nodes) + " nodes",
                       "small enough that their number does not overflow");
  }
}

Grid Grid::uniform(Interval x, std::size_t cells) { return Grid({Axis(x, cells)}); }

Grid Grid::uniform(Interval x, Interval y, std::size_t cells) {
  return Grid({Axis(x, cells), Axis(y, cells)});
}

Grid Grid::uniform(Interval x, Interval y, Interval z, std::size_t cells) {
  return Grid({Axis(x, cells), Axis(y, cells), Axis(z, cells)});
}

Point Grid::point(std::size_t node) const noexcept {
  std::array<double, 3> position{};
  for (std::size_t a = axes_.size(); a-- > 0;) {
    position[a] = axes_[a][node % axes_[a].size()];
    node /= axes_[a].size();
  }
  return {position[0], position[1], position[2]};
}

}  // namespace fracheat
