#include "operators/ranks/split_matrix.hpp"

#include <utility>
#include <vector>

namespace fracheat::detail {
namespace {

/// An entry on its way to another rank.
struct SentEntry {
  int row;
  Address column;
  double value;
};

}  // namespace

Overlap with_ghost_rows(const Sparse& matrix, const Halo& rows, Numbering& columns) {
  const Ranks& ranks = rows.ranks;
  if (!ranks.are_several()) return {matrix};
  // Rows are named by their places in their routes.
  Ranks::Lists<SentEntry> lists(ranks.size());
  for (const auto& [rank, points] : rows.sends) {
    for (int place = 0; place < std::ssize(points); ++place) {
      for (const auto [j, value] : matrix.row(points[place]))
        lists[rank].push_back({place, columns.address(j), value});
    }
  }
  lists = ranks.exchange(std::move(lists));

  std::vector<Sparse::Triplet> entries;
  for (const auto& [rank, ghosts] : rows.receives) {
    for (const auto& [place, column, value] : std::exchange(lists[rank], {}))
      entries.push_back(
          {ghosts[place] - static_cast<int>(matrix.rows()), {columns.number(column), value}});
  }
  return {matrix, Sparse::of(rows.extent - matrix.rows(), entries)};
}

Sparse transposed(const Sparse& matrix, Numbering& rows, const Numbering& columns) {
  const Ranks& ranks = rows.ranks();
  Ranks::Lists<SentEntry> lists(ranks.size());
  for (int i = 0; std::cmp_less(i, matrix.rows()) && !columns.ghosts().empty(); ++i) {
    for (const auto [j, value] : matrix.row(i)) {
      if (!columns.is_ghost(j)) continue;
      const auto [owner, index] = columns.address(j);
      lists[owner].push_back({index, rows.address(i), value});
    }
  }
  std::vector<Sparse::Triplet> received;
  for (const std::vector<SentEntry>& list : ranks.exchange(std::move(lists))) {
    for (const auto& [row, column, value] : list)
      received.push_back({row, {rows.number(column), value}});
  }
  return matrix.transposed(columns.own(), received);
}

}  // namespace fracheat::detail
