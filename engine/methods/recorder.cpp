#include "engine/methods/recorder.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "hmatrix/tree/cluster_tree.hpp"
#include "support/prefetch.hpp"

namespace fracheat::detail {
namespace {

/// The result is far larger than any cache, so its cache lines are prefetched well before they are
/// written. The `next` slice is prefetched too, since another core wrote it.
template <std::size_t Stride>
void gather(const double* values, const double* next, std::span<const int> indices,
            double* __restrict to) {
  constexpr std::size_t line = 8;
  std::size_t i = 0;
  for (; i + line <= indices.size(); i += line) {
    prefetch<Intent::write>(to + i, 32 * line);
    if constexpr (Stride == 1) prefetch(next, i);
    for (std::size_t k = i; k < i + line; ++k) to[k] = values[indices[k] * Stride];
  }
  for (; i < indices.size(); ++i) to[i] = values[indices[i] * Stride];
}

}  // namespace

Recorder::Recorder(const Caputo& caputo, std::vector<double> times, Buffer<int> indices)
    : caputo_(&caputo),
      keeps_all_(times.empty()),
      times_(std::move(times)),
      indices_(std::move(indices)) {
  if (keeps_all_) times_ = caputo.mesh().times();
  for (double& time : times_)
    time = std::clamp(time, caputo.mesh().time(0), caputo.mesh().time(caputo.steps()));
}

Range Recorder::indices_read(Range nodes) const {
  const auto [least, largest] =
      std::ranges::minmax(std::span(indices_).subspan(nodes.first, nodes.size()));
  return {static_cast<std::size_t>(least), static_cast<std::size_t>(largest) + 1};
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
        std::span(indices_).subspan(first, std::min(nodes_in_cache, nodes.end - first));
    for (std::size_t k = kept.first; k < kept.end; ++k) {
      double* to = &out[k * indices_.size() + first];
      if (keeps_all_) {
        const auto [values, stride] = source(k);
        const double* next = source(std::min(k + 1, kept.end - 1)).values;
        (stride == 1 ? gather<1> : gather<leaf_size>)(values, next, from, to);
        continue;
      }
      const Caputo::Interpolation mix = caputo_->interpolate(times_[k]);
      std::array<Source, 4> around{};
      std::ranges::transform(mix.steps, around.begin(), source);
      for (std::size_t i = 0; i < from.size(); ++i) {
        const auto at = [&](int j) { return around[j].values[from[i] * around[j].stride]; };
        to[i] = mix({at(0), at(1), at(2), at(3)});
      }
    }
  }
}

void Recorder::record(Range steps, Range nodes, const std::function<Source(std::size_t)>& source,
                      Probes& probes) const {
  for (std::size_t p = 0; p < probes.nodes.size(); ++p) {
    if (!nodes.contains(probes.nodes[p])) continue;
    for (std::size_t step = steps.first; step < steps.end; ++step) {
      const auto [values, stride] = source(step);
      probes.lines[p][step] = values[indices_[probes.nodes[p]] * stride];
    }
  }
  for (std::size_t s = 0; s < probes.sums.size(); ++s) {
    const auto& [members, weights] = probes.sums[s];
    if (!nodes.contains(members.front())) continue;
    for (std::size_t step = steps.first; step < steps.end; ++step) {
      const auto [values, stride] = source(step);
      double sum = 0;
      for (std::size_t i = 0; i < members.size(); ++i)
        sum += weights[i] * values[indices_[members[i]] * stride];
      probes.sum_lines[s][step] = sum;
    }
  }
}

}  // namespace fracheat::detail
