#include "operators/data/forcing.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "operators/data/steady.hpp"

namespace fracheat::detail {
namespace {

bool has_data(const Condition& condition) {
  return condition.kind != Condition::Kind::periodic && !Sampler::is_zero(condition.value);
}

Sampler sample_source(const Problem& problem, const Domain& domain, const Layout& layout,
                      std::span<const double> times, const ForRanges& for_ranges) {
  Buffer<std::size_t> chosen;
  Buffer<double> factors;
  if (!Sampler::is_zero(problem.source)) {
    const auto nodes = domain.own_nodes(for_ranges);
    const SpatialOperator* matrices = domain.matrices();
    chosen = layout.arrange(nodes.empty() ? 0 : nodes.front(), for_ranges,
                            [&](std::size_t i) { return nodes[i]; });
    factors = layout.arrange(0.0, for_ranges, [&](std::size_t i) {
      return matrices != nullptr ? 1 / matrices->divisor(i) : 1;
    });
  }
  return {"equation.source",  problem.source, domain.nodes(), std::move(chosen),
          std::move(factors), times,          for_ranges};
}

/// How a face's datum at one node enters the equation at one storage index.
struct Inflow {
  std::size_t index;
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
    const auto index = static_cast<std::size_t>(layout.indices[own.position(at)]);
    Index node = lattice.node(at);
    node[axis] = end == low ? 0 : line.cells();
    const double flux = line.fixed(end) ? stencil.conductance(at, axis, end) : 1;
    result.push_back({index, flatten(node, lattice.node_shape()), flux / line.volume(at[axis])});
  });
  std::ranges::sort(result, {}, &Inflow::index);
  return result;
}

/// The number that `base` must be multiplied by to give `values`, to rounding, if there is one.
std::optional<double> find_ratio(std::span<const double> values, std::span<const double> base) {
  const auto largest = std::ranges::max_element(base, {}, [](double x) { return std::abs(x); });
  if (*largest == 0) return std::nullopt;
  const double ratio = values[largest - base.begin()] / *largest;
  const auto agree = [=](double a, double b) {
    return std::abs(a - ratio * b) <= 1e-15 * std::abs(a);
  };
  return std::ranges::equal(values, base, agree) ? std::optional(ratio) : std::nullopt;
}

}  // namespace

Forcing::Forcing(const Problem& problem, const Domain& domain, const Layout& layout,
                 std::span<const double> times, const ForRanges& for_ranges)
    : source_(sample_source(problem, domain, layout, times, for_ranges)) {
  if (domain.stencil() == nullptr) return;
  const Stencil& stencil = *domain.stencil();
  const Lattice& lattice = stencil.lattice;
  for (std::size_t axis = lattice.first_axis; axis < 3; ++axis) {
    for (const Side end : {low, high}) {
      const Condition& condition = lattice.face(problem.boundary, axis, end);
      if (!has_data(condition)) continue;
      std::vector<std::size_t> indices;
      Buffer<std::size_t> nodes;
      Buffer<double> factors;
      for (const Inflow& inflow : inflows(stencil, layout, axis, end)) {
        indices.push_back(inflow.index);
        nodes.push_back(inflow.node);
        factors.push_back(inflow.factor);
      }
      faces_.push_back({std::move(indices),
                        {lattice.face_name(axis, end), condition.value, domain.nodes(),
                         std::move(nodes), std::move(factors), times, for_ranges}});
    }
  }
}

bool Forcing::is_zero(const Problem& problem) {
  for (std::size_t face = 0; face < 2 * problem.grid.dimension(); ++face) {
    if (has_data(*faces_of(problem.boundary)[face])) return false;
  }
  return Sampler::is_zero(problem.source);
}

std::optional<std::size_t> Forcing::count_products(const Problem& problem) {
  std::vector functions{&problem.source};
  for (std::size_t face = 0; face < 2 * problem.grid.dimension(); ++face) {
    const Condition& condition = *faces_of(problem.boundary)[face];
    if (has_data(condition)) functions.push_back(&condition.value);
  }
  std::size_t changing = 0;
  std::size_t steady = 0;
  for (const SpaceTimeFunction* function : functions) {
    if (function->rest()) return std::nullopt;
    for (const auto& product : function->products())
      ++(product.time.target<Steady>() != nullptr ? steady : changing);
  }
  return changing + std::min<std::size_t>(steady, 1);
}

std::vector<SampledProduct> Forcing::products(const Layout& layout) const {
  std::vector<SampledProduct> joined;
  const auto add = [&](const SampledProduct& product, auto index_of) {
    std::optional<double> ratio;
    auto same = std::ranges::find_if(joined, [&](const SampledProduct& other) {
      return (ratio = find_ratio(product.time, other.time)).has_value();
    });
    if (!ratio) same = joined.insert(same, {product.time, Buffer<double>(layout.size, 0.0)});
    for (std::size_t i = 0; i < product.space.size(); ++i)
      same->space[index_of(i)] += ratio.value_or(1) * product.space[i];
  };
  for (const SampledProduct& product : source_.products()) add(product, std::identity());
  for (const Face& face : faces_) {
    for (const SampledProduct& product : face.data.products())
      add(product, [&](std::size_t i) { return face.indices[i]; });
  }
  return joined;
}

void Forcing::sample(Range steps, Range indices, std::span<double> values) const {
  const Range times{steps.first - 1, steps.end - 1};
  source_.sample(times, indices, values);
  std::array<double, 1024> data;  // NOLINT(*-member-init): sample() fills what is read.
  const std::size_t at_once = data.size() / times.size();
  for (const Face& face : faces_) {
    const auto position = [&](std::size_t index) -> std::size_t {
      return std::ranges::lower_bound(face.indices, index) - face.indices.begin();
    };
    for (auto first = position(indices.first), end = position(indices.end); first < end;
         first += at_once) {
      const Range part{first, std::min(first + at_once, end)};
      face.data.sample(times, part, data);
      for (std::size_t m = 0; m < times.size(); ++m) {
        for (std::size_t i = 0; i < part.size(); ++i) {
          const std::size_t index = face.indices[first + i] - indices.first;
          values[m * indices.size() + index] += data[m * part.size() + i];
        }
      }
    }
  }
}

}  // namespace fracheat::detail
