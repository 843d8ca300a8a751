#include "engine/waveform_data.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "operators/hash.hpp"
#include "operators/memory.hpp"

namespace fracheat::detail {
namespace {

constexpr std::size_t tile_points = 2048;
/// A task that touches memory first spans a huge page: two threads that fault in one wait for each
/// other.
constexpr std::size_t page_values = huge_page / sizeof(double);

}  // namespace

WaveformData::WaveformData(const Setting& setting, const Stencil& stencil, const Layout& layout,
                           const Recorder& recorder)
    : setting_(setting),
      stencil_(&stencil),
      layout_(&layout),
      recorder_(&recorder),
      tree_(setting.caputo.steps()),
      initial_(setting.device.allocate<double>(layout.size)) {
  if (!setting.is_nonlinear) return;
  newton_forcing_ = setting.device.allocate<double>(size());
  slope_ = setting.device.allocate<double>(size());
  before_ = setting.device.allocate<double>(size());
}

std::size_t WaveformData::room_wanted() const {
  if (!recorder_->keeps_all() || !setting_.device.is_host()) return 0;
  const std::size_t nodes = recorder_->nodes();
  const std::size_t first_batch = (1 + leaves_in_batch() * leaf_size) * nodes;
  // Where a leaf of the result is the longer, it gains on the solution with each one.
  return round_up(first_batch + std::max(size(), tree_.leaves() * leaf_size * nodes), group_size);
}

std::span<double> WaveformData::find_room(const Job& job) {
  if (room_wanted() > 0 && job.out.size() >= room_wanted()) return job.out.last(size());
  if (own_solution_.empty()) {
    require_memory(sizeof(double) * static_cast<double>(size()), setting_.ranks.on_this_machine());
    own_solution_ = setting_.device.allocate<double>(size());
  }
  return own_solution_;
}

WaveformStages::Data WaveformData::arrays(const Job& job) const {
  if (setting_.is_nonlinear) return {solution_, newton_forcing_, initial_, slope_};
  return {solution_, job.forcing != nullptr ? forcing_ : std::span<double>(), initial_};
}

void WaveformData::for_each_tile(std::string_view name, Cluster leaves, std::size_t count,
                                 std::size_t values, Context& context, const Body& body) const {
  if (count == 0) return;
  const std::size_t width = std::min(count, values / leaf_size);
  const std::size_t span = values / leaf_size / width;
  TaskGraph graph = setting_.host_graph();
  for (std::size_t first = leaves.first; first < leaves.end; first += span) {
    const Cluster cluster{first, std::min(first + span, leaves.end)};
    for (std::size_t t = 0; t * width < count; ++t) {
      const Range tile = nth_part(t, width, count);
      graph.add({name, 0, t, tree_.rows(cluster)}, {}, {}, [&body, cluster, tile](Context& own) {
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

WaveformData::Bounds WaveformData::fill(const Job& job, Guess guess) {
  Device& device = setting_.device;
  solution_ = find_room(job);
  Bounds bounds{largest_magnitude(job.initial), 0};
  if (job.forcing != nullptr) {
    if (forcing_.empty()) forcing_ = device.allocate<double>(size());
    device.write(forcing_,
                 [&](std::span<double> host) { bounds.forcing = fill_forcing(job, host); });
  }
  device.write(initial_,
               [&](std::span<double> host) { std::ranges::copy(job.initial, host.begin()); });
  device.write(solution_, [&](std::span<double> host) { fill_guess(job, guess, host); });
  return {setting_.ranks.largest(bounds.solution), setting_.ranks.largest(bounds.forcing)};
}

void WaveformData::fill_guess(const Job& job, Guess guess, std::span<double> u) const {
  for_each_tile("first guess", tree_.root(), layout_->size, page_values, job.context,
                [&](std::size_t leaf, Range places, Context&) {
                  for (std::size_t place = places.first; place < places.end; ++place) {
                    std::fill_n(&u[offset(leaf, place)], leaf_size,
                                guess == Guess::automatic ? job.initial[place] : 0);
                  }
                });
  if (guess != Guess::random) return;
  // Each value depends only on its point and step, and so is the same however the box is split.
  const auto points = stencil_->own().positions_in(stencil_->lattice.shape());
  for (std::size_t leaf = 0; leaf < tree_.leaves(); ++leaf) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      std::generate_n(&u[offset(leaf, layout_->places[i])], leaf_size,
                      [bits = scramble(points[i]) + leaf * leaf_size]() mutable {
                        return to_unit_interval(scramble(bits++));
                      });
    }
  }
}

double WaveformData::fill_forcing(const Job& job, std::span<double> forcing) const {
  std::vector<std::vector<double>> scratch(Team::slots());
  std::vector<double> largest(Team::slots());
  for_each_tile("forcing", tree_.root(), layout_->size, page_values, job.context,
                [&](std::size_t leaf, Range places, Context& context) {
                  const Range steps = tree_.rows(leaf);
                  std::vector<double>& values = scratch[context.queue.slot];
                  values.resize(leaf_size * places.size());
                  isolate([&] { job.forcing->sample(steps, places, values); });
                  std::fill(
                      values.begin() + static_cast<std::ptrdiff_t>(steps.size() * places.size()),
                      values.end(), 0);
                  std::array<double, leaf_size> sizes{};
                  for (std::size_t i = 0; i < places.size(); ++i) {
                    double* line = &forcing[offset(leaf, places.first + i)];
                    for (std::size_t m = 0; m < leaf_size; ++m)
                      line[m] = values[m * places.size() + i];
                    for (std::size_t m = 0; m < leaf_size; ++m)
                      sizes[m] = std::max(sizes[m], std::abs(line[m]));
                  }
                  largest[context.queue.slot] =
                      std::max(largest[context.queue.slot], std::ranges::max(sizes));
                });
  return std::ranges::max(largest);
}

void WaveformData::continue_constant(const Job& job, Range window) {
  const Cluster leaves = ClusterTree::node_of(window);
  const auto at = [&](std::size_t step, std::size_t place) {
    return offset((step - 1) / leaf_size, place) + (step - 1) % leaf_size;
  };
  for (std::size_t place = 0; place < layout_->size; ++place) {
    const double before =
        window.first == 1 ? job.initial[place] : solution_[at(window.first - 1, place)];
    for (auto step = window.first; step <= leaves.end * leaf_size; ++step)
      before_[at(step, place)] = solution_[at(step, place)] = before;
  }
}

Slopes WaveformData::linearise(const Job& job, Range window, double magnitude) {
  const Caputo& caputo = setting_.caputo;
  std::vector<Slopes> by_slot(Team::slots());
  const auto body = [&](std::size_t leaf, Range places, Context& context) {
    Slopes slopes;
    for (std::size_t i = 0; i < leaf_size; ++i) {
      const std::size_t step = leaf * leaf_size + i + 1;
      const bool is_open = window.first <= step && step < window.end;
      const double time = is_open ? caputo.mesh().time(step) : 0;
      const double diagonal = is_open ? caputo.diagonal(step) : 0;
      for (std::size_t place = places.first; place < places.end; ++place) {
        const std::size_t at = offset(leaf, place) + i;
        const auto [value, slope, is_cut] =
            is_open
                ? job.nonlinear->at(place, time, solution_[at], before_[at], magnitude, diagonal)
                : Linearisation::Tangent{};
        newton_forcing_[at] = value + (job.forcing != nullptr ? forcing_[at] : 0);
        slope_[at] = slope;
        before_[at] = solution_[at];
        slopes.add({slope, is_cut});
      }
    }
    by_slot[context.queue.slot].add(slopes);
  };
  for_each_tile("linearise", ClusterTree::node_of(window), layout_->size, 4096, job.context, body);
  Slopes all;
  for (const Slopes& part : by_slot) all.add(part);
  return {setting_.ranks.least(all.least), setting_.ranks.any(all.are_cut)};
}

void WaveformData::record(const Job& job) const {
  setting_.device.read(solution_, [&](std::span<double> u) {
    const std::function source = [&](std::size_t step) -> Recorder::Source {
      if (step == 0) return {job.initial.data(), 1};
      return {&u[offset((step - 1) / leaf_size, 0) + (step - 1) % leaf_size], leaf_size};
    };
    for (std::size_t batch = 0; batch * leaves_in_batch() < tree_.leaves(); ++batch) {
      for_each_tile("record", nth_part(batch, leaves_in_batch(), tree_.leaves()),
                    recorder_->nodes(), page_values / 4, job.context,
                    [&](std::size_t leaf, Range nodes, Context&) {
                      recorder_->record(tree_.rows(leaf), nodes, source, job.out);
                    });
    }
  });
}

double WaveformData::first_time_not_finite() const {
  std::size_t first = tree_.steps();
  setting_.device.read(solution_, [&](std::span<double> u) {
    for (std::size_t leaf = 0; leaf < tree_.leaves(); ++leaf) {
      for (std::size_t i = offset(leaf, 0); i < offset(leaf, layout_->size); ++i) {
        if (!std::isfinite(u[i])) first = std::min(first, leaf * leaf_size + i % leaf_size + 1);
      }
    }
  });
  return setting_.ranks.least(setting_.caputo.mesh().time(first));
}

}  // namespace fracheat::detail
