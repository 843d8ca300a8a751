#include "engine/accuracy/spread.hpp"

#include <array>
#include <cmath>
#include <set>

namespace fracheat::detail {

Box unknown_nodes(const Domain& domain) {
  if (domain.stencil() == nullptr) return domain.part();
  Box box;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Line& line = domain.stencil()->lattice.lines[axis];
    box.along[axis] = {line.node(0), line.node(line.points())};
  }
  return box;
}

std::vector<Witness> spread_over(const Box& nodes, std::size_t count, const Domain& domain) {
  // The multiples of independent irrational numbers fill a cube evenly, modulo 1 (Weyl).
  constexpr std::array strides{0.7320508075688772, 0.4142135623730951, 0.6180339887498949};
  std::set<Index> chosen;
  if (nodes.size() <= count) for_each_index(nodes, [&](const Index& at) { chosen.insert(at); });
  for (std::size_t k = 0; k < count && chosen.size() < nodes.size(); ++k) {
    Index at = nodes.first();
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double share = std::fmod(0.5 + static_cast<double>(k) * strides[axis], 1.0);
      at[axis] += static_cast<std::size_t>(share * static_cast<double>(nodes.along[axis].size()));
    }
    chosen.insert(at);
  }

  const Box& part = domain.part();
  const Index shape =
      domain.stencil() != nullptr ? domain.stencil()->lattice.node_shape() : part.shape();
  std::vector<Witness> witnesses;
  witnesses.reserve(chosen.size());
  for (const Index& at : chosen) {
    witnesses.push_back(
        {flatten(at, shape), part.contains(at) ? std::optional(part.position(at)) : std::nullopt});
  }
  return witnesses;
}

}  // namespace fracheat::detail
