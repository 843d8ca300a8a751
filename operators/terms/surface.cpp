#include "operators/terms/surface.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "operators/terms/material.hpp"
#include "operators/time/time_mesh.hpp"

namespace fracheat::detail {
namespace {

Buffer<double> on_patches(const std::string& name, const StateFunction& function,
                          Material::Sign sign, const Grid& grid, const Lattice& lattice,
                          std::span<const Patch> patches, std::optional<double> time) {
  const SpaceFunction* steady = if_steady(function);
  SpaceFunction now = 0.0;
  if (steady == nullptr && time) {
    now = [&](Point point) {
      return std::get<StateFunction::InTime>(function.form())(point, *time);
    };
  }
  return Material{name, steady != nullptr ? steady : &now, sign}.sample_on(grid, lattice, patches);
}

/// Whether the flow at the end time crosses some patches at more than a small share of its speed.
bool runs_into(const Problem& problem, const Lattice& lattice, std::span<const Patch> patches) {
  double across = 0;
  double all = 0;
  for (std::size_t a = 0; a < problem.velocity.size(); ++a) {
    const Buffer<double> speeds =
        on_patches("equation.velocity", problem.velocity[a], Material::Sign::any, problem.grid,
                   lattice, patches, span_of(problem.time).high);
    for (std::size_t i = 0; i < patches.size(); ++i) {
      all += std::abs(speeds[i]);
      across += patches[i].axis == lattice.first_axis + a ? std::abs(speeds[i]) : 0;
    }
  }
  return across > all / 20;
}

/// This rank's points that can touch a face.
Box points_near(const Stencil& stencil, std::size_t face) {
  if (face == walls) return stencil.own();
  const std::size_t axis = stencil.lattice.first_axis + face / 2;
  return stencil.own().plane(axis, face % 2 == low ? 0 : stencil.lattice.lines[axis].points() - 1);
}

}  // namespace

Point Patch::position(const Grid& grid) const {
  return position_in(grid, corner, axis, is_wall ? beside_node : 0);
}

void add_patches(const Stencil& stencil, const Index& node, std::size_t face,
                 std::vector<Patch>& patches) {
  const Lattice& lattice = stencil.lattice;
  lattice.for_each_corner(node, [&](const Corner& corner) {
    for (std::size_t axis = lattice.first_axis; axis < 3 && stencil.is_active(corner.cell);
         ++axis) {
      const Line& line = lattice.lines[axis];
      const Side outward = opposite(corner.sides[axis]);
      const auto beyond = line.cell_beside(node[axis], outward);
      Index other = corner.cell;
      other[axis] = beyond.value_or(0);
      if (beyond ? face != walls || stencil.is_active(other) : face != lattice.face(axis, outward))
        continue;
      patches.push_back({flatten(node, lattice.node_shape()), corner, axis,
                         corner.across(axis) * line.area_at_node(node[axis]), face == walls});
    }
  });
}

Surface::Surface(const Stencil& stencil, std::size_t number) : face(number) {
  for_each_index(points_near(stencil, face), [&](const Index& at) {
    if ((face == walls && stencil.filling[at] == 1) || !stencil.is_unknown(at)) return;
    add_patches(stencil, stencil.lattice.node(at), face, patches);
    points.resize(patches.size(), at);
  });
}

Buffer<double> transfers_through(const Problem& problem, const Lattice& lattice, std::size_t face,
                                 std::span<const Patch> patches, std::optional<double> time) {
  Buffer<double> values =
      on_patches(face_name(face) + ".robin", transfer_of(condition_on(problem, face)),
                 Material::Sign::not_negative, problem.grid, lattice, patches, time);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] *= patches[i].area;
  return values;
}

Buffer<double> losses_through(const Problem& problem, const Lattice& lattice, std::size_t face,
                              std::span<const Patch> patches, std::optional<double> time) {
  Buffer<double> losses = transfers_through(problem, lattice, face, patches, time);
  if (condition_on(problem, face).kind == Condition::Kind::flux) return losses;
  for (std::size_t a = 0; a < problem.velocity.size(); ++a) {
    const auto faces_it = [&](const Patch& patch) { return patch.axis == lattice.first_axis + a; };
    std::vector<Patch> facing;
    std::ranges::copy_if(patches, std::back_inserter(facing), faces_it);
    const Buffer<double> speeds =
        on_patches("equation.velocity", problem.velocity[a], Material::Sign::any, problem.grid,
                   lattice, facing, time);
    auto speed = speeds.begin();
    for (std::size_t i = 0; i < patches.size(); ++i) {
      if (faces_it(patches[i])) losses[i] += patches[i].normal() * patches[i].area * *speed++;
    }
  }
  return losses;
}

std::optional<std::string> staircase_note(const Problem& problem, const Stencil& stencil) {
  const Condition& condition = problem.boundary.walls;
  const bool passes = !Sampler::is_zero(condition.value) || condition.nonlinear_value.value ||
                      if_constant(transfer_of(condition)) != 0;
  const bool blocks_flow = condition.kind == Condition::Kind::flux && has_flow(problem);
  if (!stencil.mask || stencil.walls_hold || !stencil.ranks.any(passes || blocks_flow))
    return std::nullopt;

  // The nodes of the walls, and those at which they bend.
  std::array<double, 2> counts{};
  const std::vector<Patch> patches = Surface(stencil, walls).patches;
  for (auto first = patches.begin(); first != patches.end();) {
    const auto end = std::find_if(first, patches.end(),
                                  [&](const Patch& patch) { return patch.node != first->node; });
    counts[0] += 1;
    counts[1] +=
        std::any_of(first, end, [&](const Patch& patch) { return patch.axis != first->axis; }) ? 1
                                                                                               : 0;
    first = end;
  }
  stencil.ranks.add_up(counts);
  if (counts[1] <= 16 || 4 * counts[1] <= counts[0]) return std::nullopt;
  if (blocks_flow && stencil.ranks.any(runs_into(problem, stencil.lattice, patches))) {
    return "the flow runs into the staircase walls of space.active, and u piles up there; if it is "
           "meant to run along a curved outline, set boundary.walls = { neumann = 0 }, or give a "
           "velocity that crosses no cell's wall";
  }
  if (!stencil.ranks.any(passes)) return std::nullopt;
  return "the walls of space.active are staircases, whose area exceeds that of a smooth outline on "
         "any grid: by 27% for a circle, and 50% for a ball; so divide what boundary.walls lets "
         "through for each area by as much";
}

std::vector<Contact> contacts_with(const Stencil& stencil, std::size_t face) {
  const Lattice& lattice = stencil.lattice;
  std::vector<Contact> contacts;
  for_each_index(points_near(stencil, face), [&](const Index& at) {
    if (!stencil.is_unknown(at)) return;
    for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
      for (const Side side : {low, high}) {
        const auto cell = lattice.lines[axis].cell(at[axis], side);
        if (!cell) continue;
        Index node = lattice.node(at);
        node[axis] = *cell + side;
        const bool touches = lattice.lines[axis].point(node[axis])
                                 ? face == walls && stencil.is_held_by_wall(node)
                                 : face == lattice.face(axis, side);
        if (touches) contacts.push_back({at, axis, side, node});
      }
    }
  });
  return contacts;
}

}  // namespace fracheat::detail
