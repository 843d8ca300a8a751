#include "operators/data/held_values.hpp"

#include <algorithm>
#include <utility>

namespace fracheat::detail {

HeldValues::HeldValues(const Problem& problem, const Stencil& stencil,
                       std::span<const double> times, const ForRanges& for_ranges) {
  const Lattice& lattice = stencil.lattice;
  const Box part = stencil.part();
  std::vector<std::size_t> faces = open_faces(problem);
  std::ranges::reverse(faces);
  for (const std::size_t face : faces) {
    const Condition& condition = condition_on(problem, face);
    if (condition.kind != Condition::Kind::dirichlet) continue;
    std::vector<std::size_t> positions;
    Buffer<std::size_t> nodes;
    for_each_index(face == walls ? part : lattice.on_face(part, face), [&](const Index& node) {
      if (face == walls && !stencil.is_held_by_wall(node)) return;
      positions.push_back(part.position(node));
      nodes.push_back(flatten(node, lattice.node_shape()));
    });
    if (nodes.empty()) continue;
    size_ += nodes.size();
    faces_.push_back({std::move(positions),
                      {face_name(face), condition.value, stencil.nodes_of(problem.grid), nodes,
                       times, for_ranges}});
  }
}

void HeldValues::write(std::size_t m, std::span<double> slice) const {
  std::array<double, 256> values;  // NOLINT(*-member-init): sample() fills what is read.
  for (const auto& [positions, data] : faces_) {
    for (std::size_t k = 0; k * values.size() < positions.size(); ++k) {
      const Range some = nth_part(k, values.size(), positions.size());
      data.sample({m, m + 1}, some, values);
      for (std::size_t i = 0; i < some.size(); ++i) slice[positions[some.first + i]] = values[i];
    }
  }
}

}  // namespace fracheat::detail
