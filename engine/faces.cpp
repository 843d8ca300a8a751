#include "engine/faces.hpp"

#include <cmath>
#include <utility>
#include <vector>

#include "operators/data/held_values.hpp"
#include "support/range.hpp"

namespace fracheat::detail {
namespace {

/// Where the nodes of a face are among those of the part.
std::vector<std::size_t> positions_of(const Box& face, const Box& part) {
  std::vector<std::size_t> positions;
  for_each_index(face, [&](const Index& at) { positions.push_back(part.position(at)); });
  return positions;
}

void close_periodic_axis(const Stencil& stencil, std::size_t axis, std::size_t times,
                         std::span<double> out) {
  const Line& line = stencil.lattice.lines[axis];
  const Box part = stencil.part();
  const auto for_each_value = [&](std::size_t node, auto visit) {
    const std::vector<std::size_t> positions = positions_of(part.plane(axis, node), part);
    for (std::size_t m = 0; m < times; ++m) {
      for (const std::size_t position : positions) visit(out[m * part.size() + position]);
    }
  };
  const auto rank_at = [&](std::size_t point) {
    Index at = stencil.own().first();
    at[axis] = point;
    return stencil.blocks.owner(at);
  };
  const int first = rank_at(0);
  const int last = rank_at(line.points() - 1);
  if (first == last) return;

  Ranks::Lists<double> faces(stencil.ranks.size());
  for_each_value(0, [&](double value) { faces[last].push_back(value); });
  faces = stencil.ranks.exchange(std::move(faces));
  auto next = faces[first].begin();
  for_each_value(line.cells(), [&](double& value) { value = *next++; });
}

}  // namespace

void record_faces(const Problem& problem, const Stencil& stencil, std::span<const double> times,
                  std::span<double> out, const ForRanges& for_ranges) {
  const Lattice& lattice = stencil.lattice;
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    if (lattice.lines[axis].periodic()) close_periodic_axis(stencil, axis, times.size(), out);
  }
  const HeldValues held(problem, stencil, times, for_ranges);
  if (held.size() == 0) return;
  const std::size_t nodes = stencil.part().size();
  for_ranges(times.size(), divide_up(light_grain, held.size()), [&](Range some) {
    for (std::size_t m = some.first; m < some.end; ++m)
      held.write(m, out.subspan(m * nodes, nodes));
  });
}

void mark_outside(const Domain& domain, std::span<double> out, const ForRanges& for_ranges) {
  if (!domain.nodes().is_outside || out.empty()) return;
  const Buffer<std::size_t> nodes = domain.part_nodes(for_ranges);
  for_ranges(nodes.size(), light_grain / 4, [&](Range some) {
    std::vector<std::size_t> outside;
    for (std::size_t i = some.first; i < some.end; ++i) {
      if (domain.nodes().is_outside(nodes[i])) outside.push_back(i);
    }
    for (std::size_t first = 0; first < out.size(); first += nodes.size()) {
      for (const std::size_t i : outside) out[first + i] = NAN;
    }
  });
}

}  // namespace fracheat::detail
