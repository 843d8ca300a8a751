#pragma once

#include <cstddef>
#include <vector>

#include "hmatrix/tree/cluster_tree.hpp"
#include "operators/time/time_mesh.hpp"

namespace fracheat::detail {

/// A leaf of the block tree.
struct Block {
  Cluster rows;
  Cluster columns;
  /// Otherwise it joins two leaves of the cluster tree, and is dense.
  bool admissible;
};

/// The paper's Definition 3.1: the rows' times span no more than their distance from the columns.
bool is_admissible(const TimeMesh& mesh, Cluster rows, Cluster columns);

/// The blocks whose columns lie more than `delay` leaves before their rows, in the order in which
/// Algorithm 4 meets them.
std::vector<Block> far_blocks(const TimeMesh& mesh, std::size_t delay);

}  // namespace fracheat::detail
