#include "operators/terms/changing_operator.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "operators/space/fetch.hpp"
#include "operators/terms/advection.hpp"

namespace fracheat::detail {
namespace {

Window nodes_of_edges(const Stencil& stencil) {
  Window window;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::set<std::size_t> nodes;
    const Window points = stencil.window(std::nullopt);
    for (const std::size_t point : points.along[axis])
      nodes.insert(stencil.lattice.lines[axis].node(point));
    if (axis >= stencil.lattice.first_axis) {
      const Window edges = stencil.window(axis);
      for (const std::size_t cell : edges.along[axis]) nodes.insert({cell, cell + 1});
    }
    window.along[axis].assign(nodes.begin(), nodes.end());
  }
  return window;
}

/// Calls visit(axis, side, edge) for the edges at a point.
template <class Visit>
void for_each_edge(const Lattice& lattice, const Index& at, Visit visit) {
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    for (const Side side : {low, high}) {
      const auto cell = lattice.lines[axis].cell(at[axis], side);
      if (!cell) continue;
      Index edge = at;
      edge[axis] = *cell;
      visit(axis, side, edge);
    }
  }
}

/// The node at one end of an edge.
Index end_of(const Lattice& lattice, const Index& edge, std::size_t axis, Side end) {
  Index node = lattice.node(edge);
  node[axis] = edge[axis] + end;
  return node;
}

}  // namespace

ChangingOperator::ChangingOperator(const Problem& problem, const Stencil& stencil,
                                   std::span<const double> times, const ForRanges& for_ranges)
    : problem_(&problem),
      times_(times),
      depends_on_u_(std::ranges::any_of(problem.diffusivities, detail::depends_on_u)),
      secant_(stencil),
      tangent_(stencil),
      held_(problem, stencil, times, for_ranges),
      nodes_(nodes_of_edges(stencil)),
      in_part_(stencil.part().size()) {
  tangent_.is_symmetric = stencil.is_symmetric && !depends_on_u_;
  for (std::size_t axis = stencil.lattice.first_axis; axis < 3; ++axis)
    edges_.emplace_back(problem, stencil, axis, for_ranges);
  for (const std::size_t number : open_faces(problem)) {
    const Condition& condition = condition_on(problem, number);
    if (condition.kind == Condition::Kind::dirichlet || condition.kind == Condition::Kind::flux)
      continue;
    Face& face = faces_.emplace_back(Face{{stencil, number}});
    if (!condition.is_ambient || if_steady(transfer_of(condition)) != nullptr) continue;
    Buffer<std::size_t> nodes;
    for (const Patch& patch : face.surface.patches) nodes.push_back(patch.node);
    face.ambient.emplace(face_name(number), condition.value, stencil.nodes_of(problem.grid), nodes,
                         times, for_ranges);
  }
}

bool ChangingOperator::subtract(std::size_t step, std::span<const double> u,
                                std::span<double> residual, const ForRanges& for_ranges) {
  const Lattice& lattice = secant_.lattice;
  const Coefficient at_nodes = spread_to_nodes(step, u);
  const bool is_new_step = std::exchange(step_, step) != step;
  now_ = {times_[step],
          secant_.ranks.largest(std::max({at_nodes.largest(), -at_nodes.least(), 0.0}))};
  if (is_new_step) assemble_faces(step);
  if (is_new_step || depends_on_u_) {
    fault_.clear();
    peclet_ = 0;
    for (std::size_t axis = lattice.first_axis; axis < 3; ++axis)
      assemble_edges(axis, at_nodes, for_ranges);
  }

  for_ranges(u.size(), light_grain / 8, [&](Range some) {
    for_each_index(secant_.own(), some, [&](std::size_t i, const Index& at) {
      if (!secant_.is_unknown(at)) return;
      const auto sides = secant_.sides(at);
      double outflow = losses_[i] * u[i] - inflows_[i];
      for_each_edge(lattice, at, [&](std::size_t axis, Side side, const Index& edge) {
        const auto [coupling, drift] =
            secant_.link(at, axis, side, sides[(axis + 1) % 3] * sides[(axis + 2) % 3]);
        outflow += coupling * (u[i] - at_nodes[end_of(lattice, edge, axis, side)]) + drift * u[i];
      });
      residual[i] -= (outflow / (sides[0] * sides[1] * sides[2]) + secant_.reaction[at] * u[i]) /
                     secant_.capacity[at];
    });
  });
  return is_new_step || depends_on_u_;
}

Coefficient ChangingOperator::spread_to_nodes(std::size_t step, std::span<const double> u) {
  const Lattice& lattice = secant_.lattice;
  const Box part = secant_.part();
  for_each_index(secant_.own(), {0, u.size()}, [&](std::size_t i, const Index& at) {
    in_part_[part.position(lattice.node(at))] = u[i];
  });
  held_.write(step, in_part_);

  const auto wrapped = [&](Index node) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (lattice.lines[axis].periodic()) node[axis] %= lattice.lines[axis].cells();
    }
    return node;
  };
  const auto holder = [&](const Index& node) { return secant_.holder(wrapped(node)); };
  return fetch(secant_.ranks, nodes_, holder,
               [&](const Index& node) { return in_part_[part.position(wrapped(node))]; });
}

void ChangingOperator::assemble_faces(std::size_t step) {
  const Box own = secant_.own();
  losses_.assign(own.size(), 0);
  inflows_.assign(own.size(), 0);
  for (const auto& [surface, ambient] : faces_) {
    const auto& [face, patches, points] = surface;
    const Buffer<double> losses =
        losses_through(*problem_, secant_.lattice, face, patches, now_.time);
    for (std::size_t i = 0; i < patches.size(); ++i) losses_[own.position(points[i])] += losses[i];
    if (!ambient) continue;
    const Buffer<double> transfers =
        transfers_through(*problem_, secant_.lattice, face, patches, now_.time);
    std::vector<double> values(patches.size());
    ambient->sample({step, step + 1}, {0, values.size()}, values);
    for (std::size_t i = 0; i < patches.size(); ++i)
      inflows_[own.position(points[i])] += transfers[i] * values[i];
  }
  tangent_.losses = at_own_points(tangent_, losses_);
}

/// The derivatives of a flux with respect to u at the two ends of its edge differ. The tangent's
/// stencil holds that difference as a velocity.
void ChangingOperator::assemble_edges(std::size_t axis, const Coefficient& u,
                                      const ForRanges& for_ranges) {
  const Lattice& lattice = secant_.lattice;
  const Window window = secant_.window(axis);
  const Box edges = Box::whole(window.shape());
  Buffer<double> diffusivities(edges.size());
  Buffer<double> velocities(edges.size());
  Buffer<double> tangent_diffusivities(edges.size());
  Buffer<double> tangent_velocities(edges.size());
  Buffer<double> peclets(edges.size());

  for_ranges(edges.size(), 512, [&](Range some) {
    for_each_index(edges, some, [&](std::size_t i, const Index& position) {
      const Index edge = window[position];
      const double width = lattice.lines[axis].widths[edge[axis]];
      const double from = u[end_of(lattice, edge, axis, low)];
      const double to = u[end_of(lattice, edge, axis, high)];
      const MeanOverRange diffusivity =
          edges_[axis - lattice.first_axis].diffusivity(edge, now_, from, to, 1e-12, &fault_);
      const double mean = diffusivity.mean;
      const double velocity = velocities[i] =
          edges_[axis - lattice.first_axis].velocity(edge, now_, 0, 0, 1).mean;
      const double peclet = peclets[i] = peclet_number(mean, velocity, width);
      const double share = diffusive_share(peclet);
      diffusivities[i] = share * mean;

      const double sensitivity = share > 0 ? share * (share + peclet) : 0;
      const auto conductance = [&](double at_end, double speed) {
        return std::max(
            (share * mean + sensitivity * (at_end - mean)) / width + std::max(speed, 0.0), 0.0);
      };
      const double forward = conductance(diffusivity.at_from, velocity);
      const double backward = conductance(diffusivity.at_to, -velocity);
      tangent_diffusivities[i] = std::min(forward, backward) * width;
      tangent_velocities[i] = forward - backward;
    });
  });
  for (const double peclet : peclets) peclet_ = std::max(peclet_, peclet);
  secant_.diffusivity[axis] = {std::move(diffusivities), window};
  secant_.velocity[axis] = {std::move(velocities), window};
  tangent_.diffusivity[axis] = {std::move(tangent_diffusivities), window};
  tangent_.velocity[axis] = {std::move(tangent_velocities), window};
}

Stencil ChangingOperator::jacobian(std::span<const double> diagonal) const {
  Stencil result = tangent_;
  if (!diagonal.empty()) {
    std::vector<double> losses = losses_;
    for_each_index(result.own(), {0, losses.size()}, [&](std::size_t i, const Index& at) {
      losses[i] += result.mass(at) * diagonal[i];
    });
    result.losses = at_own_points(result, losses);
  }
  if (result.mask) result.match_idle_points(serially);
  return result;
}

Buffer<double> ChangingOperator::jacobian_diagonal(const ForRanges& for_ranges) const {
  return tabulate(tangent_.own(), for_ranges, [&](const Index& at) {
    const Stencil::Equation row = tangent_.equation(at);
    return row.diagonal() / row.mass;
  });
}

double ChangingOperator::stiffness(const Index& at, double from, double to) const {
  const Lattice& lattice = secant_.lattice;
  double sum = 0;
  for_each_edge(lattice, at, [&](std::size_t axis, Side, const Index& edge) {
    const Line& line = lattice.lines[axis];
    sum += line.area_in_cell(edge[axis]) / line.widths[edge[axis]] / line.volume(at[axis]) *
           edges_[axis - lattice.first_axis].diffusivity(edge, now_, from, to, 1e-3).mean;
  });
  return sum / secant_.capacity[at];
}

void ChangingOperator::restrain(double shift, double least_share, std::span<const double> u,
                                std::span<double> correction, const ForRanges& for_ranges) const {
  for_ranges(u.size(), 512, [&](Range some) {
    for_each_index(secant_.own(), some, [&](std::size_t i, const Index& at) {
      if (!(std::abs(correction[i]) > least_share * (std::abs(u[i]) + 1e-6 * now_.magnitude)))
        return;
      const double expected = shift + stiffness(at, u[i], u[i]);
      const auto overshoots = [&](double share, double slack) {
        return share * (shift + stiffness(at, u[i], u[i] + share * correction[i])) >
               slack * expected;
      };
      if (!overshoots(1, 1.1)) return;
      double share = 0.5;
      while (overshoots(share, 1) && share > 1e-30) share /= 2;
      double step = share;
      for (int bisection = 0; bisection < 5; ++bisection) {
        step /= 2;
        if (!overshoots(share + step, 1)) share += step;
      }
      correction[i] *= share + step;
    });
  });
}

}  // namespace fracheat::detail
