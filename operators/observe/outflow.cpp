#include "operators/observe/outflow.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "operators/terms/advection.hpp"
#include "operators/terms/edge_function.hpp"
#include "operators/terms/surface.hpp"

namespace fracheat::detail {
namespace {

class OutflowBuilder {
 public:
  OutflowBuilder(const Problem& problem, const Stencil& stencil, const ForRanges& for_ranges)
      : problem_(&problem),
        stencil_(&stencil),
        faces_(open_faces(problem)),
        changes_(cause_of_change(problem)) {
    for (std::size_t axis = stencil.lattice.first_axis; axis < 3 && changes_; ++axis)
      edges_[axis] = std::make_shared<EdgeCoefficients>(problem, stencil, axis, for_ranges);
  }

  void add_node(const Index& node, std::size_t face) {
    std::vector<Patch> own;
    add_patches(*stencil_, node, face, own);
    if (own.empty()) return;
    if (is_held(face)) return add_held_node(node, face, own.front().node);
    for (const Patch& patch : own) add_patch(face, patch, 1);
  }

  [[nodiscard]] Functional finish() && {
    for (const std::size_t face : faces_) add_conditions(face);
    return std::move(result_);
  }

 private:
  [[nodiscard]] bool is_held(std::size_t face) const {
    return condition_on(*problem_, face).kind == Condition::Kind::dirichlet;
  }

  void add_patch(std::size_t face, const Patch& patch, double factor) {
    patches_[face].push_back(patch);
    factors_[face].push_back(factor);
  }

  /// At a node where Dirichlet faces meet, the flux along an axis leaves through the faces that are
  /// normal to that axis. Everything else is shared among the faces in proportion to their areas.
  void add_held_node(const Index& node, std::size_t face, std::size_t number) {
    std::array<std::vector<Patch>, walls + 1> by_face;
    std::array<double, 3> own_areas{};
    std::array<double, 3> held_areas{};
    for (const std::size_t other : faces_) {
      add_patches(*stencil_, node, other, by_face[other]);
      for (const Patch& patch : by_face[other]) {
        if (is_held(other)) held_areas[patch.axis] += patch.area;
        if (other == face) own_areas[patch.axis] += patch.area;
      }
    }
    const double overall = (own_areas[0] + own_areas[1] + own_areas[2]) /
                           (held_areas[0] + held_areas[1] + held_areas[2]);
    const auto share = [&](std::size_t axis) {
      return held_areas[axis] > 0 ? own_areas[axis] / held_areas[axis] : overall;
    };

    add_volume(node, number, overall);
    for (std::size_t axis = stencil_->lattice.first_axis; axis < 3; ++axis) {
      for (const Side side : {low, high}) add_edge(node, axis, side, -share(axis));
    }
    for (const std::size_t other : faces_) {
      for (const Patch& patch : by_face[other]) {
        if (!is_held(other)) add_patch(other, patch, -share(patch.axis));
      }
    }
  }

  /// What the source and the reaction produce in a control volume, less what it stores.
  void add_volume(const Index& node, std::size_t number, double factor) {
    const auto [x, y, z] = stencil_->sides(node);
    const double whole = factor * x * y * z;
    const double active = whole * stencil_->filling[node];
    result_.of_u.push_back({number, -whole * stencil_->reaction[node]});
    result_.of_derivative.push_back({number, -whole * stencil_->capacity[node]});
    result_.of_source.push_back({number, active});
    add_nonlinear(problem_->nonlinear_source, number, active);
  }

  void add_nonlinear(const NonlinearSource& function, std::size_t number, double factor) {
    if (!function.value) return;
    result_.terms.push_back({{number},
                             [&function, factor, point = problem_->grid.point(number)](
                                 double time, std::span<const double> u) {
                               return factor * function.value(point, time, u[0]);
                             }});
  }

  /// The flux from a node to its neighbour.
  void add_edge(const Index& node, std::size_t axis, Side side, double factor) {
    const Line& line = stencil_->lattice.lines[axis];
    const auto cell = line.cell(node[axis], side);
    if (!cell || factor == 0) return;
    Index other = node;
    other[axis] = line.neighbour(node[axis], side).value_or(0);
    const std::size_t from = flatten(node, stencil_->lattice.node_shape());
    const std::size_t to = flatten(other, stencil_->lattice.node_shape());
    if (!changes_) {
      const auto [coupling, drift] = stencil_->link(node, axis, side);
      result_.of_u.push_back({from, factor * (coupling + drift)});
      result_.of_u.push_back({to, -factor * coupling});
      return;
    }
    Index edge = node;
    edge[axis] = *cell;
    const auto sides = stencil_->sides(node);
    factor *= (side == high ? 1 : -1) * sides[(axis + 1) % 3] * sides[(axis + 2) % 3] *
              line.area_in_cell(*cell);
    const auto flux = [coefficients = edges_[axis], edge, factor, width = line.widths[*cell]](
                          double time, std::span<const double> u) {
      const double diffusivity = coefficients->diffusivity(edge, {time}, u[0], u[1], 1e-11).mean;
      const double velocity = coefficients->velocity(edge, {time}, 0, 0, 1).mean;
      const double fitted =
          diffusivity * diffusive_share(peclet_number(diffusivity, velocity, width));
      return factor * (fitted * (u[0] - u[1]) / width + velocity * u[velocity > 0 ? 0 : 1]);
    };
    result_.terms.push_back({side == high ? std::vector{from, to} : std::vector{to, from}, flux});
  }

  /// What a face's condition lets out through the patches that have been added.
  void add_conditions(std::size_t face) {
    const Condition& condition = condition_on(*problem_, face);
    const std::vector<Patch>& patches = patches_[face];
    const std::vector<double>& factors = factors_[face];
    const Buffer<double> losses =
        losses_through(*problem_, stencil_->lattice, face, patches, std::nullopt);
    const Buffer<double> transfers =
        transfers_through(*problem_, stencil_->lattice, face, patches, std::nullopt);
    for (std::size_t i = 0; i < patches.size(); ++i) {
      const std::size_t node = patches[i].node;
      if (!changes_) result_.of_u.push_back({node, factors[i] * losses[i]});
      result_.of_face[face].push_back(
          {node, -factors[i] * (condition.is_ambient ? transfers[i] : patches[i].area)});
      add_nonlinear(condition.nonlinear_value, node, -factors[i] * patches[i].area);
    }
    if (changes_ && !patches.empty()) add_changing_losses(face);
  }

  void add_changing_losses(std::size_t face) {
    Buffer<std::size_t> nodes;
    for (const Patch& patch : patches_[face]) nodes.push_back(patch.node);
    const auto outflow = [&problem = *problem_, lattice = stencil_->lattice, face, nodes,
                          patches = patches_[face],
                          factors = factors_[face]](double time, std::span<const double> u) {
      const Condition& condition = condition_on(problem, face);
      const Buffer<double> losses = losses_through(problem, lattice, face, patches, time);
      std::vector<double> gains(patches.size());
      if (condition.is_ambient && if_steady(transfer_of(condition)) == nullptr) {
        const Sampler ambient(face_name(face), condition.value, grid_nodes(problem.grid), nodes,
                              transfers_through(problem, lattice, face, patches, time), {&time, 1},
                              serially);
        ambient.sample({0, 1}, {0, gains.size()}, gains);
      }
      double sum = 0;
      for (std::size_t i = 0; i < patches.size(); ++i)
        sum += factors[i] * (losses[i] * u[i] - gains[i]);
      return sum;
    };
    result_.terms.push_back({{nodes.begin(), nodes.end()}, outflow});
  }

  const Problem* problem_;
  const Stencil* stencil_;
  std::vector<std::size_t> faces_;
  bool changes_;
  std::array<std::shared_ptr<const EdgeCoefficients>, 3> edges_;
  /// By face: the patches whose outflow counts, and how much.
  std::array<std::vector<Patch>, walls + 1> patches_;
  std::array<std::vector<double>, walls + 1> factors_;
  Functional result_;
};

}  // namespace

Functional outflow_through(std::size_t face, const Problem& problem, const Stencil& all_nodes,
                           const ForRanges& for_ranges) {
  OutflowBuilder builder(problem, all_nodes, for_ranges);
  const Box nodes =
      face == walls ? all_nodes.own() : all_nodes.lattice.on_face(all_nodes.own(), face);
  for_each_index(nodes, [&](const Index& node) { builder.add_node(node, face); });
  return std::move(builder).finish();
}

}  // namespace fracheat::detail
