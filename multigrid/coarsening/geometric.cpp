#include "multigrid/coarsening/geometric.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

namespace fracheat::detail {
namespace {

constexpr double most_stretch = 1.3;
constexpr double most_jump = 2;

double mean_width(const Line& line) {
  return std::reduce(line.widths.begin(), line.widths.end()) / static_cast<double>(line.cells());
}

bool is_rough(const Stencil& stencil, double smallest_width) {
  const Ranks& ranks = stencil.ranks;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t axis = stencil.lattice.first_axis; axis < 3; ++axis) {
    const Coefficient& edges = stencil.diffusivity[axis];
    if (ranks.any(
            edges.any_neighbours([](double a, double b) { return a == 0 || b > most_jump * a; })))
      return true;
    least = std::min(least, edges.least());
  }
  if (ranks.any(stencil.capacity.any_neighbours([](double a, double b) { return b > 10 * a; })))
    return true;
  const double coupling = ranks.least(least) / (smallest_width * smallest_width);
  return ranks.any(
      stencil.reaction.any_neighbours([&](double a, double b) { return b - a > coupling + a; }));
}

std::optional<std::array<bool, 3>> choose_axes(const Stencil& stencil) {
  if (!stencil.is_regular ||
      (stencil.lattice.dimension() > 1 && stencil.lattice.stretch > most_stretch))
    return std::nullopt;
  // An axis along which less diffuses couples its points as one with wider cells would.
  std::array<double, 3> widths{};
  double smallest = std::numeric_limits<double>::infinity();
  double narrowest = smallest;
  for (std::size_t axis = stencil.lattice.first_axis; axis < 3; ++axis) {
    const Line& line = stencil.lattice.lines[axis];
    widths[axis] = mean_width(line);
    if (line.points() > 1) narrowest = std::min(narrowest, widths[axis]);
    if (!stencil.is_isotropic) {
      const double least = stencil.ranks.least(stencil.diffusivity[axis].least());
      if (stencil.ranks.largest(stencil.diffusivity[axis].largest()) > most_stretch * least)
        return std::nullopt;
      widths[axis] /= std::sqrt(least);
    }
    if (line.points() > 1) smallest = std::min(smallest, widths[axis]);
  }
  std::array<bool, 3> axes{};
  for (std::size_t axis = 0; axis < 3; ++axis)
    axes[axis] = is_coarsened(stencil.lattice.lines[axis].cells(), widths[axis], smallest);
  if (axes == std::array<bool, 3>{} || is_rough(stencil, narrowest)) return std::nullopt;
  return axes;
}

}  // namespace

bool is_coarsened(std::size_t cells, double width, double smallest) {
  return cells > 2 && width < std::numbers::sqrt2 * smallest;
}

std::optional<Coarsening> coarsen_geometrically(const Stencil& stencil) {
  const auto axes = choose_axes(stencil);
  return axes ? std::optional(coarsen(stencil, *axes)) : std::nullopt;
}

}  // namespace fracheat::detail
