#include "multigrid/hierarchy.hpp"

#include <algorithm>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

#include "multigrid/algebraic.hpp"
#include "multigrid/galerkin.hpp"

namespace fracheat::detail {
namespace {

constexpr double most_stretch = 1.3;
constexpr double most_jump = 2;
/// The most points whose dense eigenvectors are cheaper than more levels.
constexpr std::size_t largest_coarsest = 32;

double mean_width(const Line& line) {
  return std::reduce(line.widths.begin(), line.widths.end()) / static_cast<double>(line.cells());
}

bool is_rough(const Stencil& stencil, double smallest_width) {
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t axis = stencil.lattice.first_axis; axis < 3; ++axis) {
    const Coefficient& edges = stencil.diffusivity[axis];
    if (edges.any_neighbours([](double a, double b) { return b > most_jump * a; })) return true;
    least = std::min(least, std::ranges::min(edges.values()));
  }
  const double link = least / (smallest_width * smallest_width);
  return stencil.reaction.any_neighbours([&](double a, double b) { return b - a > link + a; });
}

/// Splits two classes of points into as few colours as a greedy choice finds.
std::vector<int> colour(const Sparse& links, const std::vector<int>& classes) {
  std::vector<int> colours(classes.size(), -1);
  int first = 0;
  for (const int current : {0, 1}) {
    int end = first;
    for (std::size_t i = 0; i < classes.size(); ++i) {
      if (classes[i] != current) continue;
      int candidate = first;
      const auto taken = [&](Sparse::Entry link) { return colours[link.column] == candidate; };
      while (std::ranges::any_of(links.row(i), taken)) ++candidate;
      colours[i] = candidate;
      end = std::max(end, candidate + 1);
    }
    first = end;
  }
  return colours;
}

}  // namespace

std::optional<Coarsening> coarsen_geometrically(const Stencil& stencil) {
  if (stencil.lattice.dimension() > 1 && stencil.lattice.stretch > most_stretch)
    return std::nullopt;
  // A point smoother smooths only along the strong links, so only those axes may be coarsened.
  double smallest = std::numeric_limits<double>::infinity();
  for (const Line& line : stencil.lattice.lines) {
    if (line.points() > 1) smallest = std::min(smallest, mean_width(line));
  }
  std::array<bool, 3> axes{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Line& line = stencil.lattice.lines[axis];
    axes[axis] = line.cells() > 2 && mean_width(line) < std::numbers::sqrt2 * smallest;
  }
  if (axes == std::array<bool, 3>{} || is_rough(stencil, smallest)) return std::nullopt;
  return coarsen(stencil, axes);
}

Hierarchy::Hierarchy(const Stencil& finest, std::size_t coarsest_size) {
  levels.push_back({finest.network(), {}, {}});
  const auto descend = [&](Sparse interpolation, const std::vector<int>& classes, Network coarse) {
    levels.back().colours = colour(levels.back().network.links, classes);
    levels.back().interpolation = std::move(interpolation);
    levels.push_back({std::move(coarse), {}, {}});
  };

  for (Stencil stencil = finest; stencil.lattice.size() > coarsest_size;) {
    auto step = coarsen_geometrically(stencil);
    if (!step) break;
    descend(step->interpolation(), step->colours(), step->coarse.network());
    stencil = std::move(step->coarse);
  }
  while (levels.back().network.size() > largest_coarsest) {
    is_geometric = false;
    auto [interpolation, classes] = coarsen_algebraically(levels.back().network);
    Network coarse = galerkin(levels.back().network, interpolation);
    descend(std::move(interpolation), classes, std::move(coarse));
  }
  levels.back().colours.assign(levels.back().network.size(), 0);
  coarsest = find_modes(levels.back().network);
}

std::vector<std::size_t> Hierarchy::sizes() const {
  std::vector<std::size_t> result;
  result.reserve(levels.size());
  for (const Level& level : levels) result.push_back(level.network.size());
  return result;
}

}  // namespace fracheat::detail
