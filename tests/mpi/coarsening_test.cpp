// Algebraic levels that each rank builds from its own rows, against plain products of whole ones.

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <utility>

#include "engine/mpi/message_passing.hpp"
#include "multigrid/coarsening/coarse_points.hpp"
#include "multigrid/coarsening/hierarchy.hpp"
#include "operators/ranks/halo.hpp"
#include "operators/ranks/turns.hpp"
#include "tests/mpi/world.hpp"

namespace fracheat::detail {
namespace {

using Values = std::vector<double>;

/// With a flow, it piles u up against a sealed face.
Problem inclusions(std::size_t dimension, double speed) {
  Problem problem{
      .grid = Grid(std::vector(dimension, Axis({0, 1}, dimension == 2 ? 60 : 15))),
      .diffusivity =
          [](Point p) { return std::sin(23 * p.x + p.z) * std::sin(17 * p.y) > 0.3 ? 1e3 : 1; },
      .reaction = 1.0,
      .boundary = Boundary::all(Condition::flux(0))};
  if (speed != 0) problem.velocity.assign(dimension, speed);
  return problem;
}

/// No level is copied whole until the coarsest.
Hierarchy split_hierarchy(const Problem& problem, Density density) {
  const Ranks ranks = ranks_of(test::everywhere().communicator);
  return {Stencil(problem, serially, ranks),
          {.density = density, .least_shift = 1, .largest_replica = 0},
          serially};
}

Values with_ghosts(const Level& level, Values own) {
  return Halo(level.points).extended(std::move(own));
}

TEST(SplitCoarsening, GivesTheTripleProductOfItsTransfers) {
  for (const Problem& problem : {inclusions(2, 0), inclusions(3, 0), inclusions(2, 300)}) {
    const Hierarchy hierarchy = split_hierarchy(problem, Density::full);
    EXPECT_GT(hierarchy.levels.size(), 3U);
    for (std::size_t l = 0; l + 1 < hierarchy.levels.size(); ++l) {
      const Level& fine = hierarchy.levels[l];
      const Level& coarse = hierarchy.levels[l + 1];
      Values x(coarse.spatial.size());
      for (std::size_t i = 0; i < x.size(); ++i)
        x[i] = std::sin(static_cast<double>(i * i + test::rank()));
      x = with_ghosts(coarse, x);
      const Values u = with_ghosts(fine, fine.interpolation * x);
      Values rates(fine.spatial.size());
      for (std::size_t i = 0; i < rates.size(); ++i)
        rates[i] = fine.spatial.stiffness_times(i, [&](std::size_t j) { return u[j]; }) /
                   fine.spatial.masses[i];
      const Values expected = fine.restriction * with_ghosts(fine, rates);
      double worst = 0;
      for (std::size_t i = 0; i < expected.size(); ++i) {
        const double own = coarse.spatial.stiffness_times(i, [&](std::size_t j) { return x[j]; });
        worst = std::max(worst, std::abs(own / coarse.spatial.masses[i] - expected[i]));
      }
      EXPECT_LT(worst, 1e-11 * hierarchy.spectrum.largest_diagonal) << "level " << l;
    }
  }
}

TEST(SplitCoarsening, KeepsCoupledPointsApartAndHasAboutTheLevelsOfOneProcess) {
  for (const Problem& problem : {inclusions(2, 0), inclusions(3, 0), inclusions(3, 300)}) {
    for (const Density density : {Density::full, Density::lean}) {
      const Hierarchy hierarchy = split_hierarchy(problem, density);
      const Hierarchy alone(Stencil(problem, serially), {.density = density, .least_shift = 1},
                            serially);
      EXPECT_LT(hierarchy.levels[1].size, alone.levels[1].size * 11 / 10);
      EXPECT_LT(hierarchy.levels[1].spatial.size(), hierarchy.levels[1].size * 3 / 4);
      for (const Level& level : std::span(hierarchy.levels).first(hierarchy.levels.size() - 1)) {
        std::size_t clashes = 0;
        for (std::size_t i = 0; i < level.spatial.size(); ++i) {
          for (const Sparse::Entry& entry : level.couplings().row(i))
            clashes += level.colours[i] == level.colours[entry.column] ? 1 : 0;
        }
        EXPECT_EQ(clashes, 0U);
        EXPECT_EQ(hierarchy.ranks.total(level.spatial.size()), level.size);
      }
    }
  }
}

/// Each rank has three rows of a lattice, in which a point is coupled to its four neighbours.
Sparse strip_of_lattice(int width, Numbering& points) {
  const int first = 3 * points.ranks().rank();
  std::vector<Sparse::Triplet> entries;
  for (int i = 0; !points.is_ghost(i); ++i) {
    for (const auto& [down, right] : {std::pair{-1, 0}, {1, 0}, {0, -1}, {0, 1}}) {
      const int row = first + i / width + down;
      const int column = i % width + right;
      if (row < 0 || row >= 3 * points.ranks().size() || column < 0 || column >= width) continue;
      entries.push_back({i, {points.number({row / 3, row % 3 * width + column}), 1}});
    }
  }
  return Sparse::of(points.own(), entries);
}

TEST(SplitCoarsening, ContinuesOneChequerboardOverAllRanks) {
  constexpr int width = 11;
  const Ranks ranks = ranks_of(test::everywhere().communicator);
  Numbering points(std::size_t{3} * width, ranks);
  const std::vector<int> classes = choose_coarse(strip_of_lattice(width, points), points);
  std::vector<int> parities(classes.size());
  for (int i = 0; i < std::ssize(classes); ++i) parities[i] = (classes[i] + i + ranks.rank()) % 2;
  EXPECT_EQ(ranks.least(std::ranges::min(parities)), ranks.largest(std::ranges::max(parities)));
}

TEST(SplitCoarsening, GivesNeighboursDifferentTurnsWhenThereAreTooFewForAll) {
  const Ranks ranks = ranks_of(test::everywhere().communicator);
  Numbering points(3, ranks);
  const Halo halo(points, strip_of_lattice(1, points));
  int count = 0;
  int own = -1;
  Turns(halo, 2).take([&] { own = count; }, [&] { ++count; });
  EXPECT_EQ(count, 2);
  EXPECT_EQ(own, ranks.rank() % 2);
}

}  // namespace
}  // namespace fracheat::detail
