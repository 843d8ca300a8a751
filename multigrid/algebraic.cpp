#include "multigrid/algebraic.hpp"

#include <algorithm>
#include <deque>

namespace fracheat::detail {
namespace {

/// A link is strong from this share of its point's strongest one.
constexpr double strong_share = 0.5;
/// An interpolation weight is kept from this share of its row's largest one.
constexpr double least_weight = 0.05;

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

/// Solves a fine point's equation for it, in terms of the coarse points within two strong links
/// (extended+i interpolation). Adding coarse points until one link serves would keep several in
/// each small inclusion for many levels, and slow the V-cycle threefold.
class Interpolator {
 public:
  Interpolator(const Network& network, const Sparse& strong, const std::vector<Role>& roles)
      : network_(&network),
        strong_(&strong),
        roles_(&roles),
        weights_(roles.size()),
        used_by_(roles.size(), roles.size()) {}

  template <class Add>
  void interpolate(std::size_t i, Add add) {
    sources_.clear();
    collect(i, i);
    for (const Sparse::Entry& link : strong_->row(i)) {
      if ((*roles_)[link.column] == Role::fine) collect(link.column, i);
    }
    // A link that cannot be traced to a source is left out, as if its far end equalled point i.
    for (const auto [j, value] : network_->links.row(i)) {
      if (value <= 0) continue;
      if (used_by_[j] == i) {
        weights_[j] += value;
      } else if ((*roles_)[j] == Role::fine) {
        distribute(j, value, i);
      }
    }
    double total = std::max(network_->leak[i], 0.0);
    for (const int j : sources_) total += weights_[j];
    for (const int j : sources_) add(j, weights_[j] / total);
  }

 private:
  void collect(std::size_t around, std::size_t i) {
    for (const Sparse::Entry& link : strong_->row(around)) {
      if ((*roles_)[link.column] != Role::coarse || used_by_[link.column] == i) continue;
      used_by_[link.column] = i;
      weights_[link.column] = 0;
      sources_.push_back(link.column);
    }
  }

  /// Takes a fine neighbour for a mean of the sources and of point i.
  void distribute(int fine, double value, std::size_t i) {
    double sum = 0;
    for (const auto [j, link] : network_->links.row(fine)) {
      if (link > 0 && (used_by_[j] == i || static_cast<std::size_t>(j) == i)) sum += link;
    }
    for (const auto [j, link] : network_->links.row(fine)) {
      if (link > 0 && used_by_[j] == i) weights_[j] += value * link / sum;
    }
  }

  const Network* network_;
  const Sparse* strong_;
  const std::vector<Role>* roles_;
  std::vector<double> weights_;
  std::vector<std::size_t> used_by_;
  std::vector<int> sources_;
};

/// One Jacobi sweep on the rows of the fine points, after which small weights are dropped.
Sparse smooth(const Sparse& interpolation, const Network& network, const std::vector<Role>& roles) {
  Sparse result(interpolation.columns());
  std::vector<double> weights(interpolation.columns());
  std::vector<int> columns;
  const auto add_row = [&](std::size_t row, double factor) {
    for (const auto [j, weight] : interpolation.row(row)) {
      if (weights[j] == 0) columns.push_back(j);
      weights[j] += factor * weight;
    }
  };
  for (std::size_t i = 0; i < roles.size(); ++i) {
    if (roles[i] == Role::coarse) {
      add_row(i, 1);
    } else {
      const double diagonal = network.diagonal(i) - std::min(network.leak[i], 0.0);
      for (const auto [j, value] : network.links.row(i)) add_row(j, value / diagonal);
    }
    double largest = 0;
    double all = 0;
    double kept = 0;
    for (const int j : columns) largest = std::max(largest, weights[j]);
    for (const int j : columns) {
      all += weights[j];
      if (weights[j] < least_weight * largest) weights[j] = 0;
      kept += weights[j];
    }
    for (const int j : columns) {
      if (weights[j] > 0) result.add(j, weights[j] * all / kept);
      weights[j] = 0;
    }
    columns.clear();
    result.end_row();
  }
  return result;
}

}  // namespace

AlgebraicCoarsening coarsen_algebraically(const Network& fine) {
  const Sparse strong = strong_links(fine.links);
  const std::vector<Role> roles = choose_coarse(strong);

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
  result.interpolation = smooth(result.interpolation, fine, roles);
  return result;
}

std::vector<int> colour_greedily(const Sparse& links, const std::vector<int>& classes) {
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

}  // namespace fracheat::detail
