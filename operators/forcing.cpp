#include "operators/forcing.hpp"

#include <algorithm>
#include <array>

namespace fracheat::detail {
namespace {

bool has_data(const Condition& condition) {
  return condition.kind != Condition::Kind::periodic && !Sampler::is_zero(condition.value);
}

Sampler sample_source(const Problem& problem, const Stencil& stencil, const Layout& layout,
                      std::span<const double> times, const ForRanges& for_ranges) {
  std::vector<std::size_t> chosen;
  std::vector<double> factors;
  if (!Sampler::is_zero(problem.source)) {
    const auto nodes = stencil.lattice.nodes(stencil.own());
    chosen = layout.arrange(nodes, nodes.empty() ? 0 : nodes.front());
    factors = layout.arrange(std::vector(nodes.size(), 1.0));
  }
  return {"equation.source", problem.source,     stencil.nodes_of(problem.grid),
          std::move(chosen), std::move(factors), times,
          for_ranges};
}

/// How a face's datum at one node enters the equation at one place.
struct Inflow {
  std::size_t place;
  std::size_t node;
  double factor;
};

std::vector<Inflow> inflows(const Stencil& stencil, const Layout& layout, std::size_t axis,
                            Side end) {
  const Lattice& lattice = stencil.lattice;
  const Line& line = lattice.lines[axis];
  const Box own = stencil.own();
  std::vector<Inflow> result;
  for_each_index(own.plane(axis, end == low ? 0 : line.points() - 1), [&](const Index& at) {
    const auto place = static_cast<std::size_t>(layout.places[own.position(at)]);
    Index node = lattice.node(at);
    node[axis] = end == low ? 0 : line.cells();
    const double flux = line.fixed(end) ? stencil.conductance(at, axis, end) : 1;
    result.push_back({place, flatten(node, lattice.node_shape()), flux / line.volume(at[axis])});
  });
  std::ranges::sort(result, {}, &Inflow::place);
  return result;
}

}  // namespace

Forcing::Forcing(const Problem& problem, const Stencil& stencil, const Layout& layout,
                 std::span<const double> times, const ForRanges& for_ranges)
    : source_(sample_source(problem, stencil, layout, times, for_ranges)) {
  const Lattice& lattice = stencil.lattice;
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    for (const Side end : {low, high}) {
      const Condition& condition = lattice.face(problem.boundary, axis, end);
      if (!has_data(condition)) continue;
      std::vector<std::size_t> places;
      std::vector<std::size_t> nodes;
      std::vector<double> factors;
      for (const Inflow& inflow : inflows(stencil, layout, axis, end)) {
        places.push_back(inflow.place);
        nodes.push_back(inflow.node);
        factors.push_back(inflow.factor);
      }
      faces_.push_back(
          {std::move(places),
           {lattice.face_name(axis, end), condition.value, stencil.nodes_of(problem.grid),
            std::move(nodes), std::move(factors), times, for_ranges}});
    }
  }
}

Forcing::Forcing(const SpaceTimeFunction& source, std::size_t size, std::span<const double> times,
                 const ForRanges& for_ranges)
    : source_("equation.source", source, numbered(size),
              Box::whole({1, 1, size}).positions_in({1, 1, size}), times, for_ranges) {}

bool Forcing::is_zero(const Problem& problem) {
  for (std::size_t face = 0; face < 2 * problem.grid.dimension(); ++face) {
    if (has_data(*faces_of(problem.boundary)[face])) return false;
  }
  return Sampler::is_zero(problem.source);
}

void Forcing::sample(Range steps, Range places, std::span<double> values) const {
  const Range times{steps.first - 1, steps.end - 1};
  source_.sample(times, places, values);
  std::array<double, 1024> data;  // NOLINT(*-member-init): sample() fills what is read.
  const std::size_t at_once = data.size() / times.size();
  for (const Face& face : faces_) {
    const auto position = [&](std::size_t place) -> std::size_t {
      return std::ranges::lower_bound(face.places, place) - face.places.begin();
    };
    for (auto first = position(places.first), end = position(places.end); first < end;
         first += at_once) {
      const Range part{first, std::min(first + at_once, end)};
      face.data.sample(times, part, data);
      for (std::size_t m = 0; m < times.size(); ++m) {
        for (std::size_t i = 0; i < part.size(); ++i) {
          const std::size_t place = face.places[first + i] - places.first;
          values[m * places.size() + place] += data[m * part.size() + i];
        }
      }
    }
  }
}

}  // namespace fracheat::detail
