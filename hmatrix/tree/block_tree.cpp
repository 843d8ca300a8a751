#include "hmatrix/tree/block_tree.hpp"

namespace fracheat::detail {
namespace {

std::vector<Cluster> split(Cluster node) {
  if (node.size() == 1) return {node};
  const auto [early, late] = ClusterTree::children(node);
  return {early, late};
}

void subdivide(const TimeMesh& mesh, std::size_t delay, Cluster rows, Cluster columns,
               std::vector<Block>& blocks) {
  if (columns.first + delay + 1 >= rows.end) return;  // Zero, or part of the near field.
  const bool far = columns.end + delay <= rows.first;
  if (far && is_admissible(mesh, rows, columns)) return blocks.push_back({rows, columns, true});
  if (rows.size() == 1 && columns.size() == 1) return blocks.push_back({rows, columns, false});
  for (const Cluster row_part : split(rows)) {
    for (const Cluster column_part : split(columns)) {
      subdivide(mesh, delay, row_part, column_part, blocks);
    }
  }
}

}  // namespace

bool is_admissible(const TimeMesh& mesh, Cluster rows, Cluster columns) {
  const Range steps = ClusterTree(mesh.steps()).rows(rows);
  const std::size_t last_column = ClusterTree::columns(columns).end - 1;
  return last_column < steps.first &&
         mesh.between(steps.first, steps.end - 1) <= mesh.between(last_column, steps.first);
}

std::vector<Block> far_blocks(const TimeMesh& mesh, std::size_t delay) {
  const Cluster root = ClusterTree(mesh.steps()).root();
  std::vector<Block> blocks;
  subdivide(mesh, delay, root, root, blocks);
  return blocks;
}

}  // namespace fracheat::detail
