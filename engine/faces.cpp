#include "engine/faces.hpp"

#include <utility>
#include <vector>

#include "support/range.hpp"

namespace fracheat::detail {
namespace {

/// Where the nodes of a face are among those of the part.
std::vector<std::size_t> positions_of(const Box& face, const Box& part) {
  std::vector<std::size_t> positions;
  for_each_index(face, [&](const Index& at) { positions.push_back(part.position(at)); });
  return positions;
}

void record_given_face(const Problem& problem, const Stencil& stencil, std::size_t axis, Side end,
                       std::span<const double> times, std::span<double> out,
                       const ForRanges& for_ranges) {
  const Lattice& lattice = stencil.lattice;
  const Box part = stencil.part();
  const Box face = part.plane(axis, end == low ? 0 : lattice.lines[axis].cells());
  if (face.size() == 0) return;
  const std::vector<std::size_t> positions = positions_of(face, part);
  const Sampler data(lattice.face_name(axis, end), lattice.face(problem.boundary, axis, end).value,
                     stencil.nodes_of(problem.grid), face.positions_in(lattice.node_shape()), times,
                     for_ranges);
  for_ranges(times.size(), divide_up(light_grain, face.size()), [&](Range some) {
    std::vector<double> values(face.size());
    for (std::size_t m = some.first; m < some.end; ++m) {
      data.sample({m, m + 1}, {0, face.size()}, values);
      for (std::size_t i = 0; i < face.size(); ++i) out[m * part.size() + positions[i]] = values[i];
    }
  });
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
  for (std::size_t axis = 3; axis-- > lattice.first_axis;) {
    for (const Side end : {high, low}) {
      if (lattice.lines[axis].fixed(end))
        record_given_face(problem, stencil, axis, end, times, out, for_ranges);
    }
  }
}

}  // namespace fracheat::detail
