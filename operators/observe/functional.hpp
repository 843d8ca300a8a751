#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "operators/terms/terms.hpp"

namespace fracheat::detail {

struct NodeWeight {
  std::size_t node;
  double weight;
};
/// A node may stand several times, and on any rank.
using NodeWeights = std::vector<NodeWeight>;

/// One rank's share of an observation: weighted sums over nodes of the grid, which all add up.
struct Functional {
  /// What no fixed weight can give, such as a flux that depends on u.
  struct Term {
    std::vector<std::size_t> nodes;
    /// From the time, and u at those nodes.
    std::function<double(double, std::span<const double>)> value;
  };

  NodeWeights of_u{};
  /// Of D u.
  NodeWeights of_derivative{};
  /// Of the source, and of each face's value.
  NodeWeights of_source{};
  std::array<NodeWeights, walls + 1> of_face{};
  std::vector<Term> terms{};
};

}  // namespace fracheat::detail
