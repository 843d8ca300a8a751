#include "engine/methods/waveform_data.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "support/hash.hpp"
#include "support/memory.hpp"

namespace fracheat::detail {
namespace {

constexpr std::size_t tile_points = 2048;
/// Bounds on the number of values in a task. Tasks that call the host for each value take the
/// least.
constexpr std::size_t least_values = 1 << 12;
constexpr std::size_t most_values = 1 << 17;

double& at(const SpaceTimeArray<double>& field, std::size_t step, std::size_t index) {
  return field((step - 1) / leaf_size, index, (step - 1) % leaf_size);
}

}  // namespace

WaveformData::WaveformData(const SolverContext& solver, const Domain& domain, const Layout& layout,
                           const Recorder& recorder)
    : solver_(solver),
      domain_(&domain),
      layout_(&layout),
      recorder_(&recorder),
      tree_(solver.caputo.steps()),
      initial_(solver.device.allocate<double>(layout.size)) {
  if (!solver.is_nonlinear) return;
  source_ = make_field("source");
  jacobian_ = make_field("jacobian");
  before_ = make_field("last_iterate");
}

std::size_t WaveformData::room_wanted() const {
  if (!recorder_->keeps_all() || !solver_.device.is_host()) return 0;
  const std::size_t nodes = recorder_->nodes();
  const std::size_t first_batch = (1 + leaves_in_batch() * leaf_size) * nodes;
  // If a leaf of the result is longer than one of the solution, the writing gains on the reading
  // with each leaf, and needs room for that.
  return round_up(first_batch + std::max(size(), tree_.leaves() * leaf_size * nodes), group_size);
}

SpaceTimeArray<double> WaveformData::find_room(const Job& job) {
  if (room_wanted() > 0 && job.out.size() >= room_wanted())
    return {job.out.last(size()).data(), extents()};
  if (own_solution_.empty()) {
    require_memory(sizeof(double) * static_cast<double>(size()), solver_.ranks.on_this_machine());
    own_solution_ = make_field("solution");
  }
  return own_solution_;
}

WaveformStages::Data WaveformData::arrays(const Job& job) const {
  const Waveforms forcing = job.forcing != nullptr ? forcing_ : Waveforms();
  if (domain_->has_consistent_mass()) return {solution_, initial_, forcing, source_, jacobian_};
  return {solution_, initial_, solver_.is_nonlinear ? source_ : forcing, {}, jacobian_};
}

double WaveformData::forcing_in_source(const Job& job, std::size_t step, std::size_t index) const {
  return job.forcing != nullptr && !domain_->has_consistent_mass() ? at(forcing_, step, index) : 0;
}

void WaveformData::for_each_tile(std::string_view name, Cluster leaves, std::size_t count,
                                 std::size_t most, TaskContext& context, const Body& body) const {
  if (count == 0) return;
  const std::size_t values =
      std::clamp(leaves.size() * leaf_size * count / (2 * context.threads), least_values, most);
  const std::size_t width = std::min(count, values / leaf_size);
  const std::size_t span = values / leaf_size / width;
  TaskGraph graph = solver_.host_graph();
  for (std::size_t first = leaves.first; first < leaves.end; first += span) {
    const Cluster cluster{first, std::min(first + span, leaves.end)};
    for (std::size_t t = 0; t * width < count; ++t) {
      const Range tile = nth_part(t, width, count);
      graph.add({name, 0, t, tree_.rows(cluster)}, {}, {},
                [&body, cluster, tile](TaskContext& own) {
                  for (std::size_t leaf = cluster.first; leaf < cluster.end; ++leaf) {
                    for (std::size_t from = tile.first; from < tile.end; from += tile_points) {
                      body(leaf, {from, std::min(from + tile_points, tile.end)}, own);
                    }
                  }
                });
    }
  }
  graph.run(context);
}

double WaveformData::fill(const Job& job, Guess guess) {
  Device& device = solver_.device;
  solution_ = find_room(job);
  if (job.forcing != nullptr && forcing_.empty()) forcing_ = make_field("forcing");
  device.touch_new_fields(job.out, Phase(job.context, "first touch"));
  double largest = 0;
  if (job.forcing != nullptr) {
    device.write(forcing_.values(), [&](std::span<double> host) {
      largest = fill_forcing(job, {host.data(), extents()});
    });
  }
  device.write(initial_,
               [&](std::span<double> host) { std::ranges::copy(job.initial, host.begin()); });
  device.write(solution_.values(), [&](std::span<double> host) {
    fill_guess(job, guess, {host.data(), extents()});
  });
  return solver_.ranks.largest(largest);
}

void WaveformData::fill_guess(const Job& job, Guess guess, const Waveforms& u) const {
  for_each_tile("first guess", tree_.root(), layout_->size, most_values, job.context,
                [&](std::size_t leaf, Range indices, TaskContext&) {
                  for (std::size_t index = indices.first; index < indices.end; ++index) {
                    std::fill_n(&u(leaf, index), leaf_size,
                                guess == Guess::automatic ? job.initial[index] : 0);
                  }
                });
  if (guess != Guess::random) return;
  // Each value depends only on its point and step, and so is the same however the box is split.
  const auto points = domain_->own_points();
  for (std::size_t leaf = 0; leaf < tree_.leaves(); ++leaf) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      std::generate_n(&u(leaf, layout_->indices[i]), leaf_size,
                      [bits = scramble(points[i]) + leaf * leaf_size]() mutable {
                        return to_unit_interval(scramble(bits++));
                      });
    }
  }
}

double WaveformData::fill_forcing(const Job& job, const Waveforms& forcing) const {
  std::vector<double> largest(Team::slots());
  for_each_tile("forcing", tree_.root(), layout_->size, most_values, job.context,
                [&](std::size_t leaf, Range indices, TaskContext& context) {
                  const Range steps = tree_.rows(leaf);
                  const Scratch values(leaf_size * indices.size());
                  isolate([&] { job.forcing->sample(steps, indices, values); });
                  std::fill(
                      values.begin() + static_cast<std::ptrdiff_t>(steps.size() * indices.size()),
                      values.end(), 0);
                  std::array<double, leaf_size> norms{};
                  for (std::size_t i = 0; i < indices.size(); ++i) {
                    double* line = &forcing(leaf, indices.first + i);
                    for (std::size_t m = 0; m < leaf_size; ++m)
                      line[m] = values[m * indices.size() + i];
                    for (std::size_t m = 0; m < leaf_size; ++m)
                      norms[m] = std::max(norms[m], std::abs(line[m]));
                  }
                  largest[context.queue.slot] =
                      std::max(largest[context.queue.slot], std::ranges::max(norms));
                });
  return std::ranges::max(largest);
}

void WaveformData::continue_constant(const Job& job, Range window) {
  const Cluster leaves = ClusterTree::node_of(window);
  for (std::size_t index = 0; index < layout_->size; ++index) {
    const double before =
        window.first == 1 ? job.initial[index] : at(solution_, window.first - 1, index);
    for (auto step = window.first; step <= leaves.end * leaf_size; ++step)
      at(before_, step, index) = at(solution_, step, index) = before;
  }
}

template <class Tally, class Visit>
Tally WaveformData::tally(std::string_view name, const Job& job, Range window, Visit visit) const {
  std::vector<Tally> by_slot(Team::slots());
  for_each_tile(name, ClusterTree::node_of(window), layout_->size, least_values, job.context,
                [&](std::size_t leaf, Range indices, TaskContext& context) {
                  Tally own;
                  isolate([&] {
                    for (int i = 1; i <= leaf_size; ++i) visit(leaf * leaf_size + i, indices, own);
                  });
                  by_slot[context.queue.slot].add(own);
                });
  Tally all;
  for (const Tally& part : by_slot) all.add(part);
  return all;
}

Tangents WaveformData::linearise(const Job& job, Range window, const Scales& scales) {
  const Caputo& caputo = solver_.caputo;
  return tally<Tangents>(
      "linearise", job, window, [&](std::size_t m, Range indices, Tangents& all) {
        const bool is_open = window.contains(m);
        const Linearisation::Step step{is_open ? caputo.mesh().data_time(m) : 0,
                                       is_open ? caputo.diagonal(m) : 0};
        for (std::size_t index = indices.first; index < indices.end; ++index) {
          const auto [value, jacobian] =
              is_open
                  ? job.nonlinear->at(index, step, at(solution_, m, index), at(before_, m, index),
                                      at(jacobian_, m, index), scales, all)
                  : Linearisation::Tangent{};
          at(source_, m, index) = value + forcing_in_source(job, m, index);
          at(jacobian_, m, index) = jacobian;
          if (!scales.keeps_tangent) at(before_, m, index) = at(solution_, m, index);
        }
      });
}

Findings WaveformData::inspect(const Job& job, Range window, double magnitude) const {
  const Caputo& caputo = solver_.caputo;
  return tally<Findings>("inspect", job, window, [&](std::size_t m, Range indices, Findings& all) {
    if (!window.contains(m)) return;
    const Linearisation::Step step{caputo.mesh().data_time(m), caputo.diagonal(m)};
    for (std::size_t index = indices.first; index < indices.end; ++index) {
      const double value = at(source_, m, index) - forcing_in_source(job, m, index);
      const double earlier = m == 1 ? job.initial[index] : at(solution_, m - 1, index);
      job.nonlinear->inspect(index, step, at(solution_, m, index), {value, at(jacobian_, m, index)},
                             earlier, magnitude, all);
    }
  });
}

void WaveformData::record(const Job& job) const {
  solver_.device.read(solution_.values(), [&](std::span<double> host) {
    const Waveforms u{host.data(), extents()};
    const std::function source = [&](std::size_t step) -> Recorder::Source {
      if (step == 0) return {job.initial.data(), 1};
      return {&at(u, step, 0), leaf_size};
    };
    for (std::size_t batch = 0; batch * leaves_in_batch() < tree_.leaves(); ++batch) {
      for_each_tile("record", nth_part(batch, leaves_in_batch(), tree_.leaves()),
                    recorder_->nodes(), most_values, job.context,
                    [&](std::size_t leaf, Range nodes, TaskContext&) {
                      recorder_->record(tree_.rows(leaf), nodes, source, job.probes);
                      recorder_->record(tree_.rows(leaf), nodes, source, job.out);
                    });
    }
  });
}

double WaveformData::first_time_not_finite() const {
  std::size_t first = tree_.steps();
  solver_.device.read(solution_.values(), [&](std::span<double> host) {
    const Waveforms u{host.data(), extents()};
    for (std::size_t leaf = 0; leaf < tree_.leaves(); ++leaf) {
      for (std::size_t i = 0; i < layout_->size * leaf_size; ++i) {
        if (!std::isfinite(u(leaf, i / leaf_size, i % leaf_size)))
          first = std::min(first, leaf * leaf_size + i % leaf_size + 1);
      }
    }
  });
  return solver_.ranks.least(solver_.caputo.mesh().time(first));
}

}  // namespace fracheat::detail
