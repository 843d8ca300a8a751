#include "multigrid/hierarchy.hpp"

#include <algorithm>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

#include "multigrid/algebraic.hpp"
#include "multigrid/galerkin.hpp"
#include "operators/memory.hpp"

namespace fracheat::detail {
namespace {

constexpr double most_stretch = 1.3;
constexpr double most_jump = 2;
/// The most points whose dense eigenvectors are cheaper than more levels.
constexpr std::size_t largest_coarsest = 32;
/// What algebraic coarsening takes at its peak, for each link of its finest level.
constexpr double bytes_of_algebraic_link = 300;

double mean_width(const Line& line) {
  return std::reduce(line.widths.begin(), line.widths.end()) / static_cast<double>(line.cells());
}

bool is_rough(const Stencil& stencil, double smallest_width) {
  const Ranks& ranks = stencil.ranks;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t axis = stencil.lattice.first_axis; axis < 3; ++axis) {
    const Coefficient& edges = stencil.diffusivity[axis];
    if (ranks.any(edges.any_neighbours([](double a, double b) { return b > most_jump * a; })))
      return true;
    least = std::min(least, edges.least());
  }
  const double link = ranks.least(least) / (smallest_width * smallest_width);
  return ranks.any(
      stencil.reaction.any_neighbours([&](double a, double b) { return b - a > link + a; }));
}

/// A level of a box with no way down yet, and who has its points.
std::pair<Level, Directory> level_of(const Stencil& stencil) {
  const Index shape = stencil.lattice.shape();
  Level level{stencil.network()};
  if (stencil.ranks.are_several()) {
    for (const std::size_t point : stencil.own().positions_in(shape))
      level.points.push_back(static_cast<int>(point));
  }
  const auto owner = [shape, blocks = stencil.blocks](int point) {
    return blocks.owner(unflatten(point, shape));
  };
  return {std::move(level), {owner, {}}};
}

std::pair<Level, Directory> geometric_level(const Stencil& stencil, const Coarsening& step) {
  auto [level, directory] = level_of(stencil);
  level.interpolation = step.interpolation(stencil.own());
  level.restriction = step.restriction();
  const Colouring colouring(step.lines);
  for_each_index(stencil.own(), [&, &colours = level.colours](const Index& at) {
    colours.push_back(colouring(at));
  });
  level.colour_count = colouring.count();
  directory.colour = [colouring, shape = stencil.lattice.shape()](int point) {
    return colouring(unflatten(point, shape));
  };
  return {std::move(level), std::move(directory)};
}

/// A level that every rank has built whole.
struct WholeLevel {
  Level level;
  std::vector<int> owners;
};

/// Adds coarser levels until the last is small enough for its modes.
void descend_algebraically(std::vector<WholeLevel>& levels, const Ranks& ranks) {
  while (levels.back().level.size > largest_coarsest) {
    auto& [fine, owners] = levels.back();
    auto [interpolation, classes] = coarsen_algebraically(fine.network);
    WholeLevel coarse{{galerkin(fine.network, interpolation)}, {}};
    for (std::size_t i = 0; i < owners.size(); ++i) {
      if (classes[i] == 1) coarse.owners.push_back(owners[i]);
    }
    coarse.owners = gather_owners(std::move(coarse.owners), ranks.size());
    fine.restriction = restriction(interpolation, fine.network, coarse.level.network);
    fine.interpolation = std::move(interpolation);
    fine.colours = colour_greedily(fine.network.links, classes);
    fine.colour_count = std::ranges::max(fine.colours) + 1;
    levels.push_back(std::move(coarse));
  }
  levels.back().level.colours.assign(levels.back().level.size, 0);
}

template <class T>
std::vector<T> select(const std::vector<T>& values, const std::vector<int>& chosen) {
  std::vector<T> result;
  result.reserve(chosen.size());
  for (const int i : chosen) result.push_back(values[i]);
  return result;
}

/// Drops the rows of the other ranks.
void keep_own_rows(std::vector<WholeLevel>& levels, Modes& modes, int rank) {
  Level* finer = nullptr;
  for (auto& [level, owners] : levels) {
    std::vector<int>& own = level.points;
    for (int i = 0; i < std::ssize(owners); ++i) {
      if (owners[i] == rank) own.push_back(i);
    }
    const auto& [links, leak, volume] = level.network;
    level.network = {links.select(own), select(leak, own), select(volume, own)};
    level.colours = select(level.colours, own);
    if (finer != nullptr) {
      finer->interpolation = finer->interpolation.select(finer->points);
      finer->restriction = finer->restriction.select(own);
    }
    finer = &level;
  }
  const std::vector<int>& own = levels.back().level.points;
  modes = {select(modes.rates, own), modes.analysis.select(own), modes.synthesis.select(own),
           modes.mean.select(own)};
}

/// The matrices whose columns are the points of a level.
std::vector<Sparse*> readers_of(std::size_t l, std::vector<Level>& levels, Modes& modes) {
  std::vector readers{&levels[l].network.links, &levels[l].restriction};
  if (l > 0) readers.push_back(&levels[l - 1].interpolation);
  if (l + 1 == levels.size())
    readers.insert(readers.end(), {&modes.analysis, &modes.synthesis, &modes.mean});
  return readers;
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

Hierarchy::Hierarchy(const Stencil& finest, std::size_t coarsest_size) : ranks(finest.ranks) {
  std::vector<Directory> directories;
  Stencil stencil = finest;
  while (stencil.lattice.size() > coarsest_size) {
    auto step = coarsen_geometrically(stencil);
    if (!step) break;
    auto [level, directory] = geometric_level(stencil, *step);
    levels.push_back(std::move(level));
    directories.push_back(std::move(directory));
    stencil = std::move(step->coarse);
  }

  auto [last, directory] = level_of(stencil);
  std::vector<WholeLevel> rest;
  if (ranks.are_several()) {
    require_memory(
        bytes_of_algebraic_link * static_cast<double>(last.size * 2 * stencil.lattice.dimension()),
        ranks.on_this_machine());
    rest.push_back({{assemble(last, ranks)}, {}});
    for (std::size_t i = 0; i < last.size; ++i)
      rest[0].owners.push_back(directory.owner(static_cast<int>(i)));
  } else {
    rest.push_back({std::move(last), {}});
  }
  descend_algebraically(rest, ranks);
  is_geometric = rest.size() == 1;
  coarsest = find_modes(rest.back().level.network);
  slowest_rate = coarsest.rates.front();

  if (ranks.are_several()) {
    for (const auto& [level, owners] : rest) {
      directories.push_back({[&owners = owners](int point) { return owners[point]; },
                             [colours = level.colours](int point) { return colours[point]; }});
    }
    keep_own_rows(rest, coarsest, ranks.rank());
  }
  for (WholeLevel& whole : rest) levels.push_back(std::move(whole.level));
  for (std::size_t l = 0; l < levels.size() && ranks.are_several(); ++l)
    localise(levels[l], directories[l], readers_of(l, levels, coarsest));
  fastest_rate = ranks.largest(levels[0].network.largest_diagonal());
}

std::vector<std::size_t> Hierarchy::sizes() const {
  std::vector<std::size_t> result;
  result.reserve(levels.size());
  for (const Level& level : levels) result.push_back(level.size);
  return result;
}

}  // namespace fracheat::detail
