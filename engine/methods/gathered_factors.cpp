#include "engine/methods/gathered_factors.hpp"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "support/memory.hpp"

namespace fracheat::detail {
namespace {

/// The whole matrix on the first rank, in the host's numbers.
Sparse gather_matrix(const Sparse& own_rows, const HostMatrices& matrices) {
  const Ranks& ranks = matrices.points.ranks();
  const bool is_first = ranks.rank() == 0;
  const double count = ranks.total(static_cast<double>(own_rows.entries()));
  if (is_first) require_memory(3 * sizeof(Sparse::Triplet) * count);
  if (count > std::numeric_limits<int>::max()) fail_for_memory();

  const auto number = [&](int point) { return static_cast<int>(matrices.unknown(point)); };
  std::vector<Sparse::Triplet> entries;
  for (int i = 0; std::cmp_less(i, own_rows.rows()); ++i) {
    for (const auto [j, value] : own_rows.row(i))
      entries.push_back({number(i), {number(j), value}});
  }
  for (const auto& some : ranks.gather(std::exchange(entries, {})))
    entries.insert(entries.end(), some.begin(), some.end());
  return Sparse::of(is_first ? matrices.ranges.size() : 0, entries);
}

}  // namespace

GatheredFactors::GatheredFactors(const Sparse& own_rows, const HostMatrices& matrices)
    : matrices_(&matrices) {
  const Ranks& ranks = matrices.points.ranks();
  if (!ranks.are_several()) {
    factors_.emplace(own_rows);
  } else if (const Sparse whole = gather_matrix(own_rows, matrices); ranks.rank() == 0) {
    factors_.emplace(whole);
  }
  error = ranks.largest(factors_ ? factors_->error() : 0);
  is_singular = ranks.any(factors_ && factors_->is_singular());
  is_indefinite = !is_singular && ranks.any(factors_ && factors_->is_indefinite());
  is_definite = ranks.any(factors_ && factors_->is_definite());
}

void GatheredFactors::solve(std::span<double> x) const {
  const Ranks& ranks = matrices_->points.ranks();
  if (!ranks.are_several()) return factors_->solve(x);
  Ranks::Lists<double> parts = ranks.gather(std::vector(x.begin(), x.end()));
  if (factors_) {
    std::vector<double> whole(matrices_->ranges.size());
    const auto start = [&](int rank) { return whole.data() + matrices_->ranges.row({rank, 0}); };
    for (int rank = 0; rank < ranks.size(); ++rank) std::ranges::copy(parts[rank], start(rank));
    factors_->solve(whole);
    for (int rank = 0; rank < ranks.size(); ++rank)
      std::copy_n(start(rank), parts[rank].size(), parts[rank].begin());
  }
  std::ranges::copy(ranks.exchange(std::move(parts)).front(), x.begin());
}

}  // namespace fracheat::detail
