#include "engine/accuracy/spread.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace fracheat::detail {

namespace {

Box unknown_nodes(const Domain& domain) {
  if (domain.stencil() == nullptr) return Box::whole(domain.node_shape());
  Box box;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Line& line = domain.stencil()->lattice.lines[axis];
    box.along[axis] = {line.node(0), line.node(line.points())};
  }
  return box;
}

std::vector<Witness> spread_in(const Box& nodes, std::size_t count, const Domain& domain) {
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
  const Index shape = domain.node_shape();
  std::vector<Witness> witnesses;
  witnesses.reserve(chosen.size());
  for (const Index& at : chosen) {
    witnesses.push_back(
        {flatten(at, shape), part.contains(at) ? std::optional(part.position(at)) : std::nullopt});
  }
  return witnesses;
}

}  // namespace

std::vector<Witness> spread_over(const Domain& domain, std::size_t count,
                                 std::optional<std::size_t> face) {
  const Stencil* stencil = domain.stencil();
  Box nodes = unknown_nodes(domain);
  if (face && *face != walls) {
    const std::size_t axis = stencil->lattice.first_axis + *face / 2;
    nodes.along[axis] =
        stencil->lattice.on_face(Box::whole(stencil->lattice.node_shape()), *face).along[axis];
  }
  if (stencil == nullptr || !stencil->mask) return spread_in(nodes, count, domain);

  // A shape may fill little of its box, so more and more candidates are tried.
  for (std::size_t tried = 2 * count;; tried *= 4) {
    const std::vector<Witness> candidates = spread_in(nodes, tried, domain);
    std::vector<double> serve(candidates.size());
    for (std::size_t k = 0; k < serve.size(); ++k) {
      if (!candidates[k].in_part) continue;
      const Index node = unflatten(candidates[k].node, stencil->lattice.node_shape());
      const Mask::Place place = stencil->mask->place(node);
      const bool serves = face == walls ? place == Mask::Place::wall
                                        : place != Mask::Place::outside &&
                                              (face || !stencil->is_held_by_wall(node));
      serve[k] = serves ? 1 : 0;
    }
    stencil->ranks.maximise(serve);
    const auto found = static_cast<std::size_t>(std::ranges::count(serve, 1));
    if (found < count && candidates.size() < nodes.size()) continue;
    std::vector<Witness> witnesses;
    for (std::size_t k = 0, seen = 0; k < serve.size(); ++k) {
      if (serve[k] == 1 && seen++ * count >= witnesses.size() * found)
        witnesses.push_back(candidates[k]);
    }
    return witnesses;
  }
}

}  // namespace fracheat::detail
