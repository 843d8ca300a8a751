#include "operators/observe/weights.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include <fracheat/errors.hpp>

#include "operators/terms/material.hpp"
#include "support/text.hpp"

namespace fracheat::detail {
namespace {

/// A callable weight over the control volumes. It may well jump, as at the edge of a bleached spot.
class WeightInSpace {
 public:
  WeightInSpace(const SpaceFunction::Callable& weight, const Grid& grid)
      : weight_(&weight), grid_(&grid) {}

  /// Its mean over a corner, by the midpoint rule on so many pieces along each axis.
  [[nodiscard]] double mean(const Corner& corner, std::size_t pieces) const {
    const std::size_t first_axis = 3 - grid_->dimension();
    Index shape{1, 1, 1};
    std::fill(shape.begin() + static_cast<std::ptrdiff_t>(first_axis), shape.end(), pieces);
    double sum = 0;
    for_each_index(shape, [&](const Index& piece) {
      std::array<double, 3> shares{};
      for (std::size_t axis = 0; axis < 3; ++axis)
        shares[axis] = (static_cast<double>(piece[axis]) + 0.5) / static_cast<double>(2 * pieces);
      sum += (*weight_)(position_in(*grid_, corner, shares));
    });
    return sum / static_cast<double>(product(shape));
  }

  /// The weight at a node, provided that it is smooth there: close to the mean of its values at the
  /// centres of the cells around the node.
  [[nodiscard]] std::optional<double> if_smooth(const Stencil& stencil, const Index& node) const {
    if (stencil.mask && stencil.mask->place(node) != Mask::Place::inside) return std::nullopt;
    const double own = (*weight_)(grid_->point(flatten(node, stencil.lattice.node_shape())));
    Interval range{own, own};
    double excess = 0;
    double count = 0;
    stencil.lattice.for_each_corner(node, [&](const Corner& corner) {
      const double value = (*weight_)(position_in(*grid_, corner, {0.5, 0.5, 0.5}));
      range = {std::min(range.low, value), std::max(range.high, value)};
      excess += value - own;
      count += 1;
    });
    return std::abs(excess) <= 0.1 * count * (range.high - range.low) ? std::optional(own)
                                                                      : std::nullopt;
  }

 private:
  const SpaceFunction::Callable* weight_;
  const Grid* grid_;
};

}  // namespace

Stencil stencil_on_all_nodes(const Problem& problem, const Ranks& ranks,
                             const ForRanges& for_ranges) {
  Problem open = problem;
  for (Condition* face : faces_of(open.boundary)) {
    if (face->kind == Condition::Kind::dirichlet) *face = Condition::flux(0);
  }
  return {open, for_ranges, ranks};
}

NodeWeights interpolation_at(const std::string& key, Point at, const Grid& grid,
                             const Lattice& lattice) {
  NodeWeights weights{{0, 1}};
  for (std::size_t a = 0; a < grid.dimension(); ++a) {
    const Axis& axis = grid.axes()[a];
    const double position = std::array{at.x, at.y, at.z}[a];
    const double slack = 1e-12 * (axis[axis.cells()] - axis[0]);
    if (!(position >= axis[0] - slack && position <= axis[axis.cells()] + slack)) {
      throw InvalidInput(
          key, std::string("at ") + "xyz"[a] + " = " + to_text(position),
          "on the grid, from " + to_text(axis[0]) + " to " + to_text(axis[axis.cells()]));
    }
    std::size_t cell = 0;
    while (cell + 1 < axis.cells() && axis[cell + 1] <= position) ++cell;
    double share = (position - axis[cell]) / axis.width(cell);
    // A point on a wall must not reach beyond it by rounding.
    if (std::abs(share - 0.5) > 0.5 - 1e-9) share = std::round(share);
    const bool wraps = lattice.lines[lattice.first_axis + a].periodic() && cell + 1 == axis.cells();
    for (const auto [node, weight] : std::exchange(weights, {})) {
      if (share < 1) weights.push_back({node * axis.size() + cell, weight * (1 - share)});
      if (share > 0)
        weights.push_back({node * axis.size() + (wraps ? 0 : cell + 1), weight * share});
    }
  }
  return weights;
}

NodeWeights integration(const std::string& key, const Observation& observation,
                        const Problem& problem, const Stencil& all_nodes,
                        const ForRanges& for_ranges) {
  const Lattice& lattice = all_nodes.lattice;
  const bool is_total = observation.kind == Observation::Kind::total;
  const auto* callable = std::get_if<SpaceFunction::Callable>(&observation.weight.form());
  if (callable != nullptr && !*callable) throw InvalidInput(key, "empty", "a callable");
  const auto in_space =
      callable != nullptr ? std::optional(WeightInSpace(*callable, problem.grid)) : std::nullopt;
  const std::optional<double> constant = if_constant(observation.weight);
  const auto smooth = tabulate(all_nodes.own(), for_ranges, [&](const Index& node) {
    return in_space ? in_space->if_smooth(all_nodes, node) : constant;
  });

  // The other nodes go corner by corner, since the capacity may jump where the weight does.
  NodeWeights weights;
  std::vector<Patch> corners;
  for_each_index(all_nodes.own(), {0, smooth.size()}, [&](std::size_t i, const Index& node) {
    const std::size_t number = flatten(node, lattice.node_shape());
    if (const std::optional<double> weight = smooth[i]) {
      const auto [x, y, z] = all_nodes.sides(node);
      weights.push_back({number, *weight * x * y * z *
                                     (is_total ? all_nodes.capacity : all_nodes.filling)[node]});
      return;
    }
    lattice.for_each_corner(node, [&](const Corner& corner) {
      if (all_nodes.is_active(corner.cell)) corners.push_back(whole_corner(number, corner));
    });
  });
  const std::size_t pieces = std::array<std::size_t, 4>{1, 256, 16, 4}[lattice.dimension()];
  Buffer<double> values(corners.size());
  if (in_space) {
    for_ranges(corners.size(), 16, [&](Range some) {
      for (std::size_t i = some.first; i < some.end; ++i)
        values[i] = in_space->mean(corners[i].corner, pieces);
    });
  } else {
    values = Material{key, &observation.weight}.sample_on(problem.grid, lattice, corners);
  }
  const SpaceFunction one = 1.0;
  const Buffer<double> capacities =
      Material{"equation.capacity", is_total ? &problem.capacity : &one}.sample_on(
          problem.grid, lattice, corners);
  for (std::size_t i = 0; i < corners.size(); ++i)
    weights.push_back({corners[i].node, values[i] * capacities[i] * corners[i].area});

  for (const auto [node, weight] : weights) {
    if (!std::isfinite(weight))
      throw InvalidInput(key, "not finite near " + grid_nodes(problem.grid).describe(node),
                         "finite");
  }
  return weights;
}

NodeWeights weights_of_unknowns(const std::string& key, const Observation& observation,
                                const Domain& domain, const ForRanges& for_ranges) {
  const HostMatrices& matrices = *domain.matrices();
  const SpatialOperator& rows = matrices.rows;
  const std::size_t size = domain.size();
  if (observation.kind == Observation::Kind::point) {
    const double index = observation.at.x;
    if (!(index >= 0 && index < static_cast<double>(size) && index == std::floor(index)))
      throw InvalidInput(key, "at " + to_text(index),
                         "at the index of an unknown, from 0 to " + std::to_string(size - 1));
    const auto unknown = static_cast<std::size_t>(index);
    return domain.find(unknown) ? NodeWeights{{unknown, 1}} : NodeWeights{};
  }
  const Buffer<std::size_t> own = domain.own_nodes(for_ranges);
  const Buffer<double> given = sample(key, observation.weight, domain.nodes(), own, for_ranges);
  const bool integrates = observation.kind != Observation::Kind::sum;
  NodeWeights weights;
  for (std::size_t i = 0, k = 0; i < own.size(); ++i) {
    weights.push_back({own[i], given[i] * (integrates ? rows.masses[i] : 1)});
    if (!integrates || !rows.has_consistent_mass()) continue;
    for (const Sparse::Entry& entry : rows.couplings.row(i))
      weights.push_back({matrices.unknown(entry.column), given[i] * (*rows.mass_couplings)[k++]});
  }
  return weights;
}

}  // namespace fracheat::detail
