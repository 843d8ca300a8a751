#pragma once

#include <cstddef>
#include <span>

#include "hmatrix/sweep/hmatrix.hpp"

namespace fracheat::detail {

/// For each full node of the cluster tree, the matrix that carries a far field's state across it.
///
/// The state after a node is its propagator times the state before it, plus its *moments*: what its
/// own values of u add. A propagator is diagonal, as modes only decay. Where the node has a change
/// of basis, its first HMatrix::basis_size columns are dense as well. Both states are in the basis
/// of the leaf that they stand before.
struct Propagators {
  /// [node][slot].
  std::span<const double> diagonals;
  /// For each node, the number of its dense part, or -1; and those, as [part][slot][column].
  std::span<const int> dense_parts;
  std::span<const double> dense;

  /// For an H-matrix with no delay. The device owns the arrays.
  static Propagators of(const HMatrix<double>& matrix, Device& device, const ForRanges& for_ranges);

  /// Numbers the nodes from left to right.
  static constexpr std::size_t number(Cluster node) noexcept { return node.first + node.end - 1; }
};

}  // namespace fracheat::detail
