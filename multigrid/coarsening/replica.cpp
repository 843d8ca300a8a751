#include "multigrid/coarsening/replica.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "operators/space/blocks.hpp"

namespace fracheat::detail {
namespace {

template <class List>
List select(const List& values, const std::vector<int>& chosen) {
  List result;
  result.reserve(chosen.size());
  for (const int i : chosen) result.push_back(values[i]);
  return result;
}

std::vector<int> points_of(int rank, std::span<const Address> addresses) {
  std::vector<int> points;
  for (int i = 0; i < std::ssize(addresses); ++i) {
    if (addresses[i].rank == rank) points.push_back(i);
  }
  return points;
}

/// A coarse point goes to the rank of the fine point that weighs the most in it, unless the ranks
/// would then have too few.
std::vector<Address> coarser_addresses(const Sparse& restriction, std::span<const Address> fine,
                                       int ranks) {
  const int group = ranks_in_group(restriction.rows(), ranks);
  std::vector<int> counts(ranks);
  std::vector<Address> coarse;
  for (std::size_t i = 0; i < restriction.rows(); ++i) {
    const int rank =
        fine[std::ranges::max(restriction.row(i), {}, &Sparse::Entry::value).column].rank;
    const int leader = rank - rank % group;
    coarse.push_back({leader, counts[leader]++});
  }
  return coarse;
}

Sparse some_rows(const Sparse& whole, const std::vector<int>& rows,
                 std::span<const Address> addresses, Numbering& columns) {
  Sparse result = whole.select(rows);
  result.renumber([&](int j) { return columns.number(addresses[j]); });
  return result;
}

}  // namespace

Replica replicate(const Level& level, std::vector<int> places) {
  struct Equation {
    std::size_t first_coupling;
    std::size_t couplings;
    double row_sum;
    double diagonal;
    double mass;
  };
  struct Coupling {
    Address column;
    double stiffness;
    double mass;
  };
  const SpatialOperator& own = level.spatial;
  std::vector<Equation> own_equations;
  std::vector<Coupling> own_couplings;
  for (std::size_t i = 0; i < own.size(); ++i) {
    own_equations.push_back({own_couplings.size(), own.couplings.row(i).size(), own.row_sums[i],
                             own.diagonal[i], own.masses[i]});
    for (const auto [j, value] : own.couplings.row(i)) {
      const double mass = own.mass_couplings ? (*own.mass_couplings)[own_couplings.size()] : 0;
      own_couplings.push_back({level.points.address(j), value, mass});
    }
  }
  const Ranks& ranks = level.points.ranks();
  const auto equations = ranks.share(std::move(own_equations));
  const auto couplings = ranks.share(std::move(own_couplings));
  const auto all_places = ranks.share(std::move(places));

  Replica copy{{.couplings = Sparse(level.size), .is_symmetric = own.is_symmetric},
               std::vector<Address>(level.size)};
  for (int rank = 0; rank < ranks.size(); ++rank) {
    for (int i = 0; i < std::ssize(all_places[rank]); ++i)
      copy.addresses[all_places[rank][i]] = {rank, i};
  }
  SpatialOperator& whole = copy.spatial;
  if (own.has_consistent_mass()) whole.mass_couplings.emplace();
  for (const auto [rank, index] : copy.addresses) {
    const Equation& row = equations[rank][index];
    for (const auto& [column, stiffness, mass] :
         std::span(couplings[rank]).subspan(row.first_coupling, row.couplings)) {
      whole.couplings.add(all_places[column.rank][column.index], stiffness);
      if (whole.mass_couplings) whole.mass_couplings->push_back(mass);
    }
    whole.couplings.end_row();
    whole.row_sums.push_back(row.row_sum);
    whole.diagonal.push_back(row.diagonal);
    whole.masses.push_back(row.mass);
  }
  return copy;
}

std::vector<int> places_by_rank(const Numbering& points) {
  const auto counts = points.ranks().joined(std::vector{static_cast<int>(points.own())});
  const int first = std::reduce(counts.begin(), counts.begin() + points.ranks().rank());
  std::vector<int> places(points.own());
  std::iota(places.begin(), places.end(), first);
  return places;
}

void keep_own_rows(const std::vector<Level>& whole, std::vector<Address> addresses,
                   std::vector<Level>& levels, Eigenbasis& basis) {
  const Ranks ranks = levels.back().points.ranks();
  std::vector<int> own = points_of(ranks.rank(), addresses);
  for (std::size_t l = 0;; ++l) {
    Level& fine = levels.back();
    fine.colours = select(whole[l].colours, own);
    fine.colour_count = whole[l].colour_count;
    if (l + 1 == whole.size()) break;

    std::vector<Address> below = coarser_addresses(whole[l].restriction, addresses, ranks.size());
    std::vector<int> own_below = points_of(ranks.rank(), below);
    const SpatialOperator& spatial = whole[l + 1].spatial;
    Level coarse{.size = below.size(), .points = Numbering(own_below.size(), ranks)};
    coarse.spatial = {some_rows(spatial.couplings, own_below, below, coarse.points),
                      select(spatial.row_sums, own_below),
                      select(spatial.diagonal, own_below),
                      select(spatial.masses, own_below),
                      {},
                      spatial.is_symmetric};
    fine.interpolation = some_rows(whole[l].interpolation, own, below, coarse.points);
    fine.restriction = some_rows(whole[l].restriction, own_below, addresses, fine.points);
    levels.push_back(std::move(coarse));
    addresses = std::move(below);
    own = std::move(own_below);
  }
  Numbering& points = levels.back().points;
  basis = {select(basis.eigenvalues, own), some_rows(basis.analysis, own, addresses, points),
           some_rows(basis.synthesis, own, addresses, points)};
}

}  // namespace fracheat::detail
