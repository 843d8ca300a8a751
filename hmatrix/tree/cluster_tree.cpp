#include "hmatrix/tree/cluster_tree.hpp"

#include <algorithm>
#include <bit>

namespace fracheat::detail {

std::pair<Cluster, Cluster> ClusterTree::children(Cluster node) noexcept {
  const std::size_t middle = node.first + std::bit_floor(node.size() - 1);
  return {{node.first, middle}, {middle, node.end}};
}

Range ClusterTree::rows(Cluster node) const noexcept {
  return {node.first * leaf_size + 1, std::min(node.end * leaf_size, steps_) + 1};
}

Range ClusterTree::columns(Cluster node) noexcept {
  return {std::max<std::size_t>(node.first * leaf_size, 1), node.end * leaf_size};
}

std::size_t ClusterTree::span_within(std::size_t grain) const noexcept {
  return grain >= steps_ ? leaves() : std::bit_floor(std::max<std::size_t>(grain / leaf_size, 1));
}

}  // namespace fracheat::detail
