#include "multigrid/algebraic.hpp"

#include <algorithm>
#include <deque>

namespace fracheat::detail {
namespace {

/// A link is strong from this share of its point's strongest one.
constexpr double strong_share = 0.3;

enum class Role { open, fine, coarse };

Sparse strong_links(const Sparse& links) {
  Sparse strong(links.columns());
  strong.reserve(links.rows(), links.entries());
  for (std::size_t i = 0; i < links.rows(); ++i) {
    double strongest = 0;
    for (const Sparse::Entry& link : links.row(i)) strongest = std::max(strongest, link.value);
    for (const auto [j, value] : links.row(i)) {
      if (value > 0 && value >= strong_share * strongest) strong.add(j, value);
    }
    strong.end_row();
  }
  return strong;
}

/// Makes coarse, one after the other, the open point on which most others depend.
std::vector<Role> choose_coarse(const Sparse& strong) {
  const Sparse dependants = strong.transposed();
  std::vector<Role> roles(strong.rows(), Role::open);
  std::vector<std::size_t> worth(strong.rows());
  std::vector<std::deque<int>> by_worth;  // Entries that are out of date are skipped.
  const auto set_worth = [&](int point, std::size_t value) {
    if (value >= by_worth.size()) by_worth.resize(value + 1);
    by_worth[worth[point] = value].push_back(point);
  };
  const auto change_worth_of_supports = [&](int point, int change) {
    for (const Sparse::Entry& link : strong.row(point)) {
      if (roles[link.column] == Role::open) set_worth(link.column, worth[link.column] + change);
    }
  };

  for (std::size_t i = 0; i < roles.size(); ++i)
    set_worth(static_cast<int>(i), dependants.row(i).size());
  while (!by_worth.empty()) {
    if (by_worth.back().empty()) {
      by_worth.pop_back();
      continue;
    }
    const int best = by_worth.back().front();
    by_worth.back().pop_front();
    if (roles[best] != Role::open || worth[best] + 1 != by_worth.size()) continue;
    const bool isolated = strong.row(best).empty() && dependants.row(best).empty();
    roles[best] = isolated && best > 0 ? Role::fine : Role::coarse;
    change_worth_of_supports(best, -1);
    for (const Sparse::Entry& link : dependants.row(best)) {
      if (roles[link.column] != Role::open) continue;
      roles[link.column] = Role::fine;
      change_worth_of_supports(link.column, +1);
    }
  }
  return roles;
}

/// Adds coarse points until any two strongly linked fine points depend on a common one.
void share_coarse_points(const Sparse& strong, std::vector<Role>& roles) {
  std::vector<std::size_t> supports(roles.size(), roles.size());
  for (std::size_t i = 0; i < roles.size(); ++i) {
    if (roles[i] != Role::fine) continue;
    for (const Sparse::Entry& link : strong.row(i)) {
      if (roles[link.column] == Role::coarse) supports[link.column] = i;
    }
    const auto supports_i = [&](Sparse::Entry link) { return supports[link.column] == i; };
    int added = -1;
    for (const auto [j, value] : strong.row(i)) {
      if (roles[j] != Role::fine || std::ranges::any_of(strong.row(j), supports_i)) continue;
      if (added >= 0) {  // One point serves better than two.
        roles[added] = Role::fine;
        roles[i] = Role::coarse;
        break;
      }
      roles[added = j] = Role::coarse;
      supports[j] = i;
    }
  }
}

/// Solves a fine point's equation for it. Weak neighbours are taken to equal the point itself, and
/// strong fine ones to be a mean of the point's coarse neighbours.
class Interpolator {
 public:
  Interpolator(const Network& network, const Sparse& strong, const std::vector<Role>& roles)
      : network_(&network), strong_(&strong), roles_(&roles), weights_(roles.size()) {}

  template <class Add>
  void interpolate(std::size_t i, Add add) {
    double total = std::max(network_->leak[i], 0.0);
    for (const auto [j, value] : strong_->row(i)) {
      total += value;
      if ((*roles_)[j] == Role::coarse) weights_[j] = value;
    }
    for (const auto [j, value] : strong_->row(i)) {
      if ((*roles_)[j] == Role::fine && !distribute(j, value)) total -= value;
    }
    for (const Sparse::Entry& link : strong_->row(i)) {
      if (weights_[link.column] > 0) add(link.column, weights_[link.column] / total);
      weights_[link.column] = 0;
    }
  }

 private:
  bool distribute(int fine, double value) {
    const auto shared = [&](Sparse::Entry link) {
      return link.value > 0 && weights_[link.column] > 0;
    };
    double sum = 0;
    for (const Sparse::Entry& link : network_->links.row(fine))
      sum += shared(link) ? link.value : 0;
    for (const Sparse::Entry& link : network_->links.row(fine)) {
      if (shared(link)) weights_[link.column] += value * link.value / sum;
    }
    return sum > 0;
  }

  const Network* network_;
  const Sparse* strong_;
  const std::vector<Role>* roles_;
  std::vector<double> weights_;
};

}  // namespace

AlgebraicCoarsening coarsen_algebraically(const Network& fine) {
  const Sparse strong = strong_links(fine.links);
  std::vector<Role> roles = choose_coarse(strong);
  share_coarse_points(strong, roles);

  std::vector<std::size_t> numbers(roles.size());
  std::size_t count = 0;
  for (std::size_t i = 0; i < roles.size(); ++i)
    numbers[i] = roles[i] == Role::coarse ? count++ : 0;

  AlgebraicCoarsening result{Sparse(count), {}};
  Interpolator interpolator(fine, strong, roles);
  const auto add = [&](std::size_t j, double weight) {
    result.interpolation.add(numbers[j], weight);
  };
  for (std::size_t i = 0; i < roles.size(); ++i) {
    if (roles[i] == Role::coarse) {
      add(i, 1);
    } else {
      interpolator.interpolate(i, add);
    }
    result.interpolation.end_row();
    result.classes.push_back(roles[i] == Role::coarse ? 1 : 0);
  }
  return result;
}

}  // namespace fracheat::detail
