#include "engine/recorder.hpp"

#include <algorithm>
#include <utility>

#include "engine/team.hpp"
#include "hmatrix/cluster_tree.hpp"
#include "operators/memory.hpp"
#include "operators/sampling.hpp"

namespace fracheat::detail {
namespace {

template <std::size_t Stride>
void gather(const double* values, std::span<const int> places, double* __restrict to) {
  for (std::size_t i = 0; i < places.size(); ++i) to[i] = values[places[i] * Stride];
}

void record_face(const Problem& problem, const Lattice& lattice, std::size_t axis, Side end,
                 std::span<const double> times, std::span<double> out) {
  Index face = lattice.node_shape();
  face[axis] = 1;
  std::vector<std::size_t> nodes;
  for_each_index(face, [&](Index at) {
    at[axis] = end == low ? 0 : lattice.lines[axis].cells();
    nodes.push_back(flatten(at, lattice.node_shape()));
  });
  const Sampler data(lattice.face_name(axis, end), lattice.face(problem.boundary, axis, end).value,
                     grid_nodes(problem.grid), nodes, std::vector(nodes.size(), 1.0), times,
                     in_parallel);
  in_parallel(times.size(), divide_up(4096, nodes.size()), [&](Range some) {
    std::vector<double> values(nodes.size());
    for (std::size_t m = some.first; m < some.end; ++m) {
      data.sample({m, m + 1}, {0, nodes.size()}, values);
      for (std::size_t i = 0; i < nodes.size(); ++i)
        out[m * problem.grid.size() + nodes[i]] = values[i];
    }
  });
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
    const auto from = places().subspan(first, std::min(nodes_in_cache, nodes.end - first));
    for (std::size_t k = kept.first; k < kept.end; ++k) {
      double* to = &out[k * places_.size() + first];
      if (keeps_all_) {
        const auto [values, stride] = source(k);
        stride == 1 ? gather<1>(values, from, to) : gather<leaf_size>(values, from, to);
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

std::vector<int> places_of_nodes(const Lattice& lattice, const Layout& layout) {
  const Index shape = lattice.shape();
  std::vector<int> places;
  for_each_index(lattice.node_shape(), [&](Index at) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      at[axis] = lattice.lines[axis].point(at[axis]).value_or(at[axis] == 0 ? 0 : shape[axis] - 1);
    }
    places.push_back(layout.places[flatten(at, shape)]);
  });
  return places;
}

void record_boundary(const Problem& problem, const Lattice& lattice, std::span<const double> times,
                     std::size_t first, std::span<double> out) {
  for (std::size_t axis = 3; axis-- > lattice.first_axis;) {
    for (const Side end : {high, low}) {
      if (!lattice.lines[axis].fixed(end)) continue;
      record_face(problem, lattice, axis, end, times.subspan(first),
                  out.subspan(first * problem.grid.size()));
    }
  }
}

}  // namespace fracheat::detail
