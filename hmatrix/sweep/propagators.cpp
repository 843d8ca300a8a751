#include "hmatrix/sweep/propagators.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace fracheat::detail {
namespace {

/// Fills the propagators in host memory, from the leaves up.
class PropagatorTable {
 public:
  PropagatorTable(const HMatrix<double>& matrix, std::span<const int> parts,
                  std::span<double> diagonals, std::span<double> dense)
      : matrix_(matrix),
        slots_(matrix.state_slots),
        basis_(matrix.basis_size),
        parts_(parts),
        diagonals_(diagonals),
        dense_(dense) {}

  /// The decay over the leaf, and then the next leaf's change of basis.
  void set_leaf(std::size_t leaf) const {
    const Cluster node{leaf, leaf + 1};
    const std::span<double> decay = diagonal(node);
    std::ranges::fill(decay, 1);
    const Leaf<double>::Part write = matrix_[leaf].far.write;
    for (int k = 0; k < write.rows; ++k)
      decay[write.slots[k]] = write.values[k * (window_size + 1) + window_size];

    const Leaf<double>::Part rebase = matrix_[leaf + 1].far.rebase;
    const std::span<double> columns = dense(node);
    std::ranges::fill(columns, 0);
    for (int k = 0; k < rebase.rows; ++k) {
      for (std::size_t i = 0; i < basis_; ++i)
        columns[rebase.slots[k] * basis_ + i] = rebase.values[k * basis_ + i] * decay[i];
    }
    for (int k = 0; k < rebase.rows; ++k) decay[rebase.slots[k]] = 0;
  }

  /// The product of its children's.
  void set_inner(Cluster node) const {
    const auto [early, late] = ClusterTree::children(node);
    for (std::size_t s = 0; s < slots_; ++s) {
      const double product = diagonal(late)[s] * diagonal(early)[s];
      diagonal(node)[s] = product > 1e-100 ? product : 0;
    }
    const std::span<double> columns = dense(node);
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const std::size_t s = k / basis_;
      const std::size_t i = k % basis_;
      double sum = diagonal(late)[s] * entry(early, s, i) + entry(late, s, i) * diagonal(early)[i];
      for (std::size_t j = 0; j < basis_; ++j) sum += entry(late, s, j) * entry(early, j, i);
      columns[k] = std::abs(sum) > 1e-100 ? sum : 0;
    }
  }

 private:
  [[nodiscard]] std::span<double> diagonal(Cluster node) const {
    return diagonals_.subspan(Propagators::number(node) * slots_, slots_);
  }
  [[nodiscard]] std::span<double> dense(Cluster node) const {
    const int part = parts_[Propagators::number(node)];
    return part < 0 ? std::span<double>() : dense_.subspan(part * slots_ * basis_, slots_ * basis_);
  }
  [[nodiscard]] double entry(Cluster node, std::size_t slot, std::size_t column) const {
    const std::span<double> columns = dense(node);
    return columns.empty() ? 0 : columns[slot * basis_ + column];
  }

  HMatrix<double> matrix_;
  std::size_t slots_;
  std::size_t basis_;
  std::span<const int> parts_;
  std::span<double> diagonals_;
  std::span<double> dense_;
};

/// Numbers the nodes that have a change of basis, and returns their count.
std::size_t number_dense_parts(std::span<const LeafRecord> leaves, std::vector<int>& parts) {
  parts.assign(2 * leaves.size(), -1);
  int count = 0;
  for (std::size_t leaf = 0; leaf + 1 < leaves.size(); ++leaf) {
    if (leaves[leaf + 1].rows.rebase == 0) continue;
    for (std::size_t size = 1; (leaf / size + 1) * size < leaves.size(); size *= 2) {
      int& part = parts[Propagators::number(nth_part(leaf / size, size, leaves.size()))];
      if (part < 0) part = count++;
    }
  }
  return count;
}

/// Nothing follows the last leaf, so the nodes that hold it need no propagator.
void fill_by_height(const PropagatorTable& table, std::size_t leaves, const ForRanges& for_ranges) {
  for (std::size_t size = 1; size < leaves; size *= 2) {
    for_ranges((leaves - 1) / size, 64, [&](Range nodes) {
      for (std::size_t n = nodes.first; n < nodes.end; ++n)
        size == 1 ? table.set_leaf(n) : table.set_inner(nth_part(n, size, leaves));
    });
  }
}

}  // namespace

Propagators Propagators::of(const HMatrix<double>& matrix, Device& device,
                            const ForRanges& for_ranges) {
  Propagators result;
  matrix.on_host(device, [&](const HMatrix<double>& host) {
    std::vector<int> parts;
    const std::size_t count = number_dense_parts(host.leaves, parts);
    const auto diagonals = device.allocate<double>(parts.size() * matrix.state_slots);
    const auto dense = device.allocate<double>(count * matrix.state_slots * matrix.basis_size);
    device.write(diagonals, [&](std::span<double> host_diagonals) {
      device.write(dense, [&](std::span<double> host_dense) {
        fill_by_height({host, parts, host_diagonals, host_dense}, host.leaves.size(), for_ranges);
      });
    });
    result = {diagonals, device.upload(parts), dense};
  });
  return result;
}

}  // namespace fracheat::detail
