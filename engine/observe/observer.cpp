#include "engine/observe/observer.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include <fracheat/errors.hpp>

#include "engine/observe/curves.hpp"
#include "operators/observe/outflow.hpp"
#include "operators/observe/weights.hpp"

namespace fracheat::detail {
namespace {

/// The sums of the weights and of their magnitudes, over all ranks.
std::array<double, 2> add_up(const NodeWeights& weights, const Ranks& ranks) {
  std::array<double, 2> sums{};
  for (const NodeWeight entry : weights)
    sums = {sums[0] + entry.weight, sums[1] + std::abs(entry.weight)};
  ranks.add_up(sums);
  return sums;
}

}  // namespace

Observer::Observer(std::span<const Observation> observations, const Problem& problem,
                   const Domain& domain, Ranks ranks, const ForRanges& for_ranges)
    : problem_(&problem), domain_(&domain), ranks_(std::move(ranks)) {
  std::optional<Stencil> all_nodes;
  std::vector<std::size_t> needed;
  for (const Observation& observation : observations) {
    const std::string key = "observe." + observation.name;
    Curve& curve =
        curves_.emplace_back(Curve{observation.name, describe(observation, all_nodes, for_ranges)});
    Functional& functional = curve.functional;
    NodeWeights of_u = route(std::exchange(functional.of_u, {}));
    const auto is_outside = [&](NodeWeight entry) {
      return domain.nodes().is_outside && domain.nodes().is_outside(entry.node);
    };
    if (observation.kind == Observation::Kind::point && std::ranges::any_of(of_u, is_outside))
      throw InvalidInput(key, "at a point outside space.active", "inside the domain");

    const auto [sum_of_weights, gain] = add_up(of_u, ranks_);
    if (observation.kind != Observation::Kind::flux && gain == 0)
      throw InvalidInput(key, "given a weight of 0 at all nodes",
                         "given one that covers a cell of the domain or more");
    curve.gain = gain;
    if (observation.kind == Observation::Kind::mean) {
      if (!(std::abs(sum_of_weights) > 1e-12 * gain))
        throw InvalidInput(key, "a mean whose weights add up to 0",
                           "a total, or have other weights");
      for (NodeWeight& entry : of_u) entry.weight /= sum_of_weights;
      curve.gain /= std::abs(sum_of_weights);
    }
    curve.of_u = add_combination(of_u);
    curve.of_derivative = add_combination(route(std::exchange(functional.of_derivative, {})));
    functional.of_source = route(functional.of_source);
    for (NodeWeights& weights : functional.of_face) weights = route(weights);
    for (const Functional::Term& term : functional.terms)
      needed.insert(needed.end(), term.nodes.begin(), term.nodes.end());
  }

  needed = ranks_.joined(std::move(needed));
  for (const std::size_t node : std::set(needed.begin(), needed.end())) {
    const bool is_own = domain.part().contains(unflatten(node, domain.node_shape()));
    single_nodes_[node] = add_combination(is_own ? NodeWeights{{node, 1}} : NodeWeights{});
  }
}

Functional Observer::describe(const Observation& observation, std::optional<Stencil>& all_nodes,
                              const ForRanges& for_ranges) const {
  const std::string key = "observe." + observation.name;
  const auto face = static_cast<std::size_t>(observation.face);
  if (observation.kind == Observation::Kind::flux &&
      std::ranges::count(open_faces(*problem_), face) == 0) {
    throw InvalidInput(
        key, "a flux through " + (face <= walls ? face_name(face) : "no face"),
        "through a face that the problem has, and that is neither periodic nor at a radius of 0");
  }
  if (domain_->matrices() != nullptr)
    return {weights_of_unknowns(key, observation, *domain_, for_ranges)};
  if (observation.kind == Observation::Kind::sum)
    throw InvalidInput(key, "a sum", "a total or a mean unless space.stiffness is given");
  if (observation.kind == Observation::Kind::point) {
    const NodeWeights weights =
        interpolation_at(key, observation.at, problem_->grid, domain_->stencil()->lattice);
    return {ranks_.rank() == 0 ? weights : NodeWeights{}};
  }
  if (!all_nodes) all_nodes = stencil_on_all_nodes(*problem_, ranks_, for_ranges);
  if (observation.kind == Observation::Kind::flux)
    return outflow_through(face, *problem_, *all_nodes, for_ranges);
  return {integration(key, observation, *problem_, *all_nodes, for_ranges)};
}

NodeWeights Observer::route(const NodeWeights& weights) const {
  Ranks::Lists<NodeWeight> lists(ranks_.size());
  for (const NodeWeight entry : weights) {
    const int holder = ranks_.are_several() ? domain_->holder(entry.node) : 0;
    if (entry.weight != 0) lists[holder].push_back(entry);
  }
  NodeWeights all;
  for (const NodeWeights& some : ranks_.exchange(std::move(lists)))
    all.insert(all.end(), some.begin(), some.end());
  std::ranges::stable_sort(all, {}, &NodeWeight::node);
  NodeWeights joined;
  for (const auto [node, weight] : all) {
    if (joined.empty() || joined.back().node != node) joined.push_back({node, 0});
    joined.back().weight += weight;
  }
  return joined;
}

std::optional<std::size_t> Observer::face_holding(const Index& node) const {
  const Stencil* stencil = domain_->stencil();
  if (stencil == nullptr) return std::nullopt;
  for (std::size_t axis = stencil->lattice.first_axis; axis < 3; ++axis) {
    if (!stencil->lattice.lines[axis].point(node[axis]))
      return stencil->lattice.face(axis, node[axis] == 0 ? low : high);
  }
  return stencil->is_held_by_wall(node) ? std::optional(walls) : std::nullopt;
}

std::size_t Observer::add_combination(const NodeWeights& weights) {
  Combination& combination = combinations_.emplace_back();
  const std::size_t first = sums_.size();
  for (const NodeWeight entry : weights) {
    const Index node = unflatten(entry.node, domain_->node_shape());
    const std::size_t place = domain_->part().position(node);
    combination.in_part.push_back({place, entry.weight});
    if (const auto face = face_holding(node)) {
      combination.held[*face].push_back(entry);
      continue;
    }
    if (sums_.size() == first ||
        sums_.back().nodes.back() / NodeSum::block_size != place / NodeSum::block_size)
      sums_.emplace_back();
    sums_.back().nodes.push_back(place);
    sums_.back().weights.push_back(entry.weight);
  }
  combination.sums = {first, sums_.size()};
  return combinations_.size() - 1;
}

void Observer::add_data(const std::string& name, const SpaceTimeFunction& function,
                        const NodeWeights& weights, std::span<const double> times,
                        std::span<double> line) const {
  if (weights.empty() || Sampler::is_zero(function)) return;
  Buffer<std::size_t> nodes;
  Buffer<double> factors;
  for (const auto [node, weight] : weights) {
    nodes.push_back(node);
    factors.push_back(weight);
  }
  Sampler(name, function, domain_->nodes(), std::move(nodes), std::move(factors), times, serially)
      .add_total(line);
}

Curves Observer::curves(const Probes& probes, std::span<const double> initial,
                        const Caputo& caputo) const {
  const TimeMesh& mesh = caputo.mesh();
  const std::size_t length = mesh.steps() + 1;
  // Data may be singular at the start itself.
  std::vector<double> times = mesh.data_times();
  const double just_after = mesh.time(0) + std::max(margin_at(mesh.time(0)), 1e-9 * mesh.step(1));
  times.insert(times.begin(), std::min(just_after, times.front()));

  std::vector<double> lines(combinations_.size() * length);
  const auto line_of = [&](std::size_t c) { return std::span(lines).subspan(c * length, length); };
  for (std::size_t c = 0; c < combinations_.size(); ++c) {
    const auto& [in_part, sums, held] = combinations_[c];
    const std::span line = line_of(c);
    for (const auto [place, weight] : in_part) line[0] += weight * initial[place];
    for (std::size_t s = sums.first; s < sums.end; ++s) {
      for (std::size_t m = 1; m < length; ++m) line[m] += probes.sum_lines[s][m];
    }
    for (const auto& [face, weights] : held)
      add_data(face_name(face), condition_on(*problem_, face).value, weights,
               std::span(times).subspan(1), line.subspan(1));
  }
  ranks_.add_up(lines);

  Curves result{mesh.times()};
  for (const Curve& curve : curves_) {
    std::vector<double> values(length);
    add_data("equation.source", problem_->source, curve.functional.of_source, times, values);
    for (const std::size_t face : open_faces(*problem_))
      add_data(face_name(face), condition_on(*problem_, face).value, curve.functional.of_face[face],
               times, values);
    for (const auto& [nodes, value] : curve.functional.terms) {
      std::vector<double> u(nodes.size());
      for (std::size_t m = 0; m < length; ++m) {
        for (std::size_t i = 0; i < u.size(); ++i) u[i] = line_of(single_nodes_.at(nodes[i]))[m];
        values[m] += value(times[m], u);
      }
    }
    ranks_.add_up(values);
    const std::vector<double> stored = derivative_of(line_of(curve.of_derivative), caputo);
    for (std::size_t m = 0; m < length; ++m) values[m] += line_of(curve.of_u)[m] + stored[m];
    result.names.push_back(curve.name);
    result.values.push_back(std::move(values));
  }
  return result;
}

}  // namespace fracheat::detail
