#include "operators/data/forcing.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "operators/data/steady.hpp"
#include "operators/terms/surface.hpp"

namespace fracheat::detail {
namespace {

/// The open faces whose value is not 0.
std::vector<std::size_t> faces_with_data(const Problem& problem) {
  std::vector<std::size_t> faces = open_faces(problem);
  std::erase_if(
      faces, [&](std::size_t face) { return Sampler::is_zero(condition_on(problem, face).value); });
  return faces;
}

Sampler sample_source(const Problem& problem, const Domain& domain, const Layout& layout,
                      std::span<const double> times, const ForRanges& for_ranges) {
  Buffer<std::size_t> chosen;
  Buffer<double> factors;
  if (!Sampler::is_zero(problem.source)) {
    const auto nodes = domain.own_nodes(for_ranges);
    const auto by_point = domain.source_factors(for_ranges);
    chosen = layout.arrange(nodes.empty() ? 0 : nodes.front(), for_ranges,
                            [&](std::size_t i) { return nodes[i]; });
    factors = layout.arrange(0.0, for_ranges, [&](std::size_t i) { return by_point[i]; });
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

std::vector<Inflow> inflows(const Problem& problem, const Stencil& stencil, const Layout& layout,
                            std::size_t face) {
  const Box own = stencil.own();
  std::vector<Inflow> result;
  const auto add = [&](const Index& point, std::size_t node, double weight) {
    const auto index = static_cast<std::size_t>(layout.indices[own.position(point)]);
    if (result.empty() || result.back().index != index || result.back().node != node)
      result.push_back({index, node, 0});
    result.back().factor += weight / stencil.mass(point);
  };
  const Condition& condition = condition_on(problem, face);
  if (condition.kind == Condition::Kind::dirichlet) {
    for (const auto& [point, axis, side, node] : contacts_with(stencil, face))
      add(point, flatten(node, stencil.lattice.node_shape()),
          stencil.link(point, axis, side).coupling);
  } else {
    const auto [number, patches, points] = Surface(stencil, face);
    const Buffer<double> transfers =
        condition.is_ambient
            ? transfers_through(problem, stencil.lattice, face, patches, std::nullopt)
            : Buffer<double>();
    for (std::size_t i = 0; i < patches.size(); ++i)
      add(points[i], patches[i].node, condition.is_ambient ? transfers[i] : patches[i].area);
  }
  std::ranges::stable_sort(result, {}, &Inflow::index);
  return result;
}

}  // namespace

Forcing::Forcing(const Problem& problem, const Domain& domain, const Layout& layout,
                 std::span<const double> times, const ForRanges& for_ranges)
    : source_(sample_source(problem, domain, layout, times, for_ranges)) {
  for (const std::size_t face : faces_with_data(problem)) {
    std::vector<std::size_t> indices;
    Buffer<std::size_t> nodes;
    Buffer<double> factors;
    for (const Inflow& inflow : inflows(problem, *domain.stencil(), layout, face)) {
      indices.push_back(inflow.index);
      nodes.push_back(inflow.node);
      factors.push_back(inflow.factor);
    }
    const SpaceTimeFunction& value = condition_on(problem, face).value;
    // A wall's node may lie in another rank's part.
    faces_.push_back(
        {std::move(indices),
         {face_name(face), value, face == walls ? grid_nodes(problem.grid) : domain.nodes(),
          std::move(nodes), std::move(factors), times, for_ranges}});
  }
}

bool Forcing::is_zero(const Problem& problem) {
  return Sampler::is_zero(problem.source) && faces_with_data(problem).empty();
}

std::optional<std::size_t> Forcing::count_products(const Problem& problem) {
  std::vector functions{&problem.source};
  for (const std::size_t face : faces_with_data(problem))
    functions.push_back(&condition_on(problem, face).value);

  std::size_t changing = 0;
  std::size_t steady = 0;
  for (const SpaceTimeFunction* function : functions) {
    if (function->rest()) return std::nullopt;
    for (const auto& product : function->products())
      ++(product.time.target<Steady>() != nullptr ? steady : changing);
  }
  return changing + std::min<std::size_t>(steady, 1);
}

std::optional<double> find_ratio(std::span<const double> values, std::span<const double> base) {
  const auto largest = std::ranges::max_element(base, {}, [](double x) { return std::abs(x); });
  if (*largest == 0) return std::nullopt;
  const double ratio = values[largest - base.begin()] / *largest;
  const auto agree = [=](double a, double b) {
    return std::abs(a - ratio * b) <= 1e-15 * std::abs(a);
  };
  return std::ranges::equal(values, base, agree) ? std::optional(ratio) : std::nullopt;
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
