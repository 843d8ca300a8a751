#include "multigrid/coarsening/coarse_points.hpp"

#include <algorithm>
#include <deque>

#include "operators/ranks/split_matrix.hpp"
#include "operators/ranks/turns.hpp"

namespace fracheat::detail {
namespace {

/// For each ghost, the own points in whose rows it stands.
Sparse readers_of_ghosts(const Sparse& matrix, const Numbering& points) {
  std::vector<Sparse::Triplet> entries;
  const auto own = static_cast<int>(points.own());
  for (int i = 0; i < own && !points.ghosts().empty(); ++i) {
    for (const auto [j, value] : matrix.row(i)) {
      if (j >= own) entries.push_back({j - own, {i, value}});
    }
  }
  return Sparse::of(points.ghosts().size(), entries);
}

/// A point *depends* on its *supports*, the far ends of its strong couplings. Its worth counts the
/// open points that depend on it once, and the fine ones twice.
class Splitting {
 public:
  enum class Role : char { open, fine, coarse };

  Splitting(const Sparse& strong, const Sparse& dependants, const Numbering& points)
      : supports_{strong, readers_of_ghosts(dependants, points)},
        dependants_{dependants, readers_of_ghosts(strong, points)},
        roles_(points.extent(), Role::open),
        worth_(points.own()) {
    for (int i = 0; !points.is_ghost(i); ++i) set_worth(i, dependants.row(i).size());
  }

  [[nodiscard]] Role role(int point) const { return roles_[point]; }

  /// Makes coarse, one after the other, the open point of the greatest worth, down to
  /// `least_worth`.
  void choose(std::size_t least_worth) {
    while (by_worth_.size() > least_worth) {
      if (by_worth_.back().empty()) {
        by_worth_.pop_back();
        continue;
      }
      const int best = by_worth_.back().front();
      by_worth_.back().pop_front();
      if (worth_[best] + 1 != by_worth_.size()) continue;
      const bool is_isolated = supports_.row(best).empty() && dependants_.row(best).empty();
      assign(best, is_isolated ? Role::fine : Role::coarse);
    }
  }

  /// Gives a role to a point or a ghost that is still open, with all that follows from that.
  void assign(int point, Role role) {
    if (roles_[point] != Role::open || role == Role::open) return;
    roles_[point] = role;
    for (const Sparse::Entry& support : supports_.row(point)) {
      if (roles_[support.column] == Role::open && support.column < std::ssize(worth_))
        set_worth(support.column, worth_[support.column] + (role == Role::fine ? 1 : -1));
    }
    if (role == Role::fine) return;
    for (const Sparse::Entry& dependant : dependants_.row(point))
      assign(dependant.column, Role::fine);
  }

 private:
  void set_worth(int point, std::size_t value) {
    worth_[point] = value;
    if (value >= by_worth_.size()) by_worth_.resize(value + 1);
    by_worth_[value].push_back(point);
  }

  Overlap supports_;
  Overlap dependants_;
  std::vector<Role> roles_;
  /// Of the own points.
  std::vector<std::size_t> worth_;
  /// Entries that are out of date are skipped.
  std::vector<std::deque<int>> by_worth_;
};

}  // namespace

Sparse strong_couplings(const Sparse& couplings, double strong_share) {
  Sparse strong(couplings.columns());
  strong.reserve(couplings.rows(), couplings.entries());
  for (std::size_t i = 0; i < couplings.rows(); ++i) {
    double strongest = 0;
    for (const Sparse::Entry& coupling : couplings.row(i))
      strongest = std::max(strongest, coupling.value);
    for (const auto [j, value] : couplings.row(i)) {
      if (value > 0 && value >= strong_share * strongest) strong.add(j, value);
    }
    strong.end_row();
  }
  return strong;
}

std::vector<int> choose_coarse(const Sparse& strong, Numbering& points) {
  using Role = Splitting::Role;
  const Ranks& ranks = points.ranks();
  const Sparse dependants = transposed(strong, points, points);
  Splitting splitting(strong, dependants, points);

  const Halo halo(points);
  // Ranks that choose out of order start patterns that do not match where they meet, which costs
  // cycles. So many turns serve a box of 1,000 blocks in order.
  constexpr int most_turns = 64;
  // A point of no worth has no open dependant, so it can wait without harm to other ranks.
  Turns(halo, most_turns)
      .take([&] { splitting.choose(1); },
            [&] {
              halo.exchange([&](int point) { return splitting.role(point); },
                            [&](int ghost, Role role) { splitting.assign(ghost, role); });
            });
  splitting.choose(0);

  std::vector<int> classes(points.own());
  for (int i = 0; !points.is_ghost(i); ++i) classes[i] = splitting.role(i) == Role::coarse ? 1 : 0;
  const bool is_first = ranks.least(classes.empty() ? ranks.size() : ranks.rank()) == ranks.rank();
  if (is_first && strong.row(0).empty() && dependants.row(0).empty()) classes.front() = 1;
  return classes;
}

}  // namespace fracheat::detail
