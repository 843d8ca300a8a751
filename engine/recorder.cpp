#include "engine/recorder.hpp"

#include <algorithm>
#include <utility>

#include "hmatrix/cluster_tree.hpp"
#include "operators/prefetch.hpp"

namespace fracheat::detail {
namespace {

/// The result is far larger than any cache, so its lines are asked for well before they are
/// written. So is the `next` slice, which another core wrote.
template <std::size_t Stride>
void gather(const double* values, const double* next, std::span<const int> places,
            double* __restrict to) {
  constexpr std::size_t line = 8;
  std::size_t i = 0;
  for (; i + line <= places.size(); i += line) {
    prefetch<Intent::write>(to + i, 32 * line);
    if constexpr (Stride == 1) prefetch(next, i);
    for (std::size_t k = i; k < i + line; ++k) to[k] = values[places[k] * Stride];
  }
  for (; i < places.size(); ++i) to[i] = values[places[i] * Stride];
}

}  // namespace

Recorder::Recorder(const Caputo& caputo, std::vector<double> times, std::vector<int> places)
    : caputo_(&caputo),
      keeps_all_(times.empty()),
      times_(std::move(times)),
      places_(std::move(places)) {
  if (keeps_all_) times_ = caputo.mesh().times();
}

std::size_t Recorder::first_kept_from(std::size_t step) const {
  if (keeps_all_) return step;
  const auto is_before = [&](double time) { return caputo_->mesh().step_at(time) < step; };
  return std::ranges::partition_point(times_, is_before) - times_.begin();
}

void Recorder::record(Range steps, Range nodes, const std::function<Source(std::size_t)>& source,
                      std::span<double> out) const {
  const std::size_t nodes_in_cache = 4096 / source(steps.first).stride;
  const Range kept{first_kept_from(steps.first), first_kept_from(steps.end)};
  for (std::size_t first = nodes.first; first < nodes.end; first += nodes_in_cache) {
    const auto from =
        std::span(places_).subspan(first, std::min(nodes_in_cache, nodes.end - first));
    for (std::size_t k = kept.first; k < kept.end; ++k) {
      double* to = &out[k * places_.size() + first];
      if (keeps_all_) {
        const auto [values, stride] = source(k);
        const double* next = source(std::min(k + 1, kept.end - 1)).values;
        (stride == 1 ? gather<1> : gather<leaf_size>)(values, next, from, to);
        continue;
      }
      const Caputo::Interpolation mix = caputo_->interpolate(times_[k]);
      std::fill_n(to, from.size(), 0);
      for (std::size_t j = 0; j < mix.steps.size(); ++j) {
        const auto [values, stride] = source(mix.steps[j]);
        for (std::size_t i = 0; i < from.size(); ++i)
          to[i] += mix.weights[j] * values[from[i] * stride];
      }
    }
  }
}

std::vector<int> places_of_nodes(const Stencil& stencil, const Layout& layout) {
  const Box own = stencil.own();
  std::vector<int> places;
  for_each_index(stencil.part(), [&](Index at) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto [first, end] = own.along[axis];
      const auto point = stencil.lattice.lines[axis].point(at[axis]).value_or(at[axis]);
      at[axis] = std::clamp(point, first, end - 1);
    }
    places.push_back(layout.places[own.position(at)]);
  });
  return places;
}

}  // namespace fracheat::detail
