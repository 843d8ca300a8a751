#include "engine/waveform_data.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

namespace fracheat::detail {
namespace {

constexpr std::size_t tile_points = 2048;

double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace

WaveformData::WaveformData(const Setting& setting, const Layout& layout)
    : setting_(setting),
      layout_(&layout),
      tree_(setting.caputo.steps()),
      solution_(setting.device.allocate<double>(offset(tree_.leaves(), 0))),
      initial_(setting.device.allocate<double>(layout.size)) {}

void WaveformData::for_each_tile(std::string_view name, std::size_t count, Context& context,
                                 const Body& body) const {
  // A task spans about a huge page, since two threads that fault in the same one wait for each
  // other.
  const std::size_t width = std::min(count, huge_page / sizeof(double) / leaf_size);
  TaskGraph graph = setting_.host_graph();
  for (const Cluster cluster : tree_.cut(huge_page / sizeof(double) / width)) {
    for (std::size_t first = 0; first < count; first += width) {
      const Range tile{first, std::min(first + width, count)};
      graph.add({name, 0, first / width, tree_.rows(cluster)}, {}, {},
                [&body, cluster, tile](Context& own) {
                  for (std::size_t leaf = cluster.first; leaf < cluster.end; ++leaf) {
                    for (std::size_t part = tile.first; part < tile.end; part += tile_points) {
                      body(leaf, {part, std::min(part + tile_points, tile.end)}, own);
                    }
                  }
                });
    }
  }
  graph.run(context);
}

WaveformData::Bounds WaveformData::fill(const Job& job, Guess guess) {
  Device& device = setting_.device;
  Bounds bounds{largest_magnitude(job.initial), 0};
  if (job.forcing != nullptr) {
    if (forcing_.empty()) forcing_ = device.allocate<double>(solution_.size());
    device.write(forcing_,
                 [&](std::span<double> host) { bounds.forcing = fill_forcing(job, host); });
  }
  device.write(initial_,
               [&](std::span<double> host) { std::ranges::copy(job.initial, host.begin()); });
  device.write(solution_, [&](std::span<double> host) { fill_guess(job, guess, host); });
  return bounds;
}

void WaveformData::fill_guess(const Job& job, Guess guess, std::span<double> u) const {
  for_each_tile("first guess", layout_->size, job.context,
                [&](std::size_t leaf, Range places, Context&) {
                  for (std::size_t place = places.first; place < places.end; ++place) {
                    std::fill_n(&u[offset(leaf, place)], leaf_size,
                                guess == Guess::automatic ? job.initial[place] : 0);
                  }
                });
  if (guess != Guess::random) return;
  std::mt19937_64 random;  // NOLINT(cert-msc*): the same guess in every run.
  for (std::size_t leaf = 0; leaf < tree_.leaves(); ++leaf) {
    for (const int place : layout_->places) {
      std::generate_n(&u[offset(leaf, place)], leaf_size,
                      [&] { return static_cast<double>(random() >> 11) * 0x1p-53; });
    }
  }
}

double WaveformData::fill_forcing(const Job& job, std::span<double> forcing) const {
  std::vector<std::vector<double>> scratch(Team::slots());
  std::vector<double> largest(Team::slots());
  for_each_tile(
      "forcing", layout_->size, job.context, [&](std::size_t leaf, Range places, Context& context) {
        const Range steps = tree_.rows(leaf);
        std::vector<double>& values = scratch[context.queue.slot];
        values.resize(leaf_size * places.size());
        isolate([&] { job.forcing->sample(steps, places, values); });
        std::fill(values.begin() + static_cast<std::ptrdiff_t>(steps.size() * places.size()),
                  values.end(), 0);
        std::array<double, leaf_size> sizes{};
        for (std::size_t i = 0; i < places.size(); ++i) {
          double* line = &forcing[offset(leaf, places.first + i)];
          for (std::size_t m = 0; m < leaf_size; ++m) line[m] = values[m * places.size() + i];
          for (std::size_t m = 0; m < leaf_size; ++m)
            sizes[m] = std::max(sizes[m], std::abs(line[m]));
        }
        largest[context.queue.slot] =
            std::max(largest[context.queue.slot], std::ranges::max(sizes));
      });
  return std::ranges::max(largest);
}

void WaveformData::record(const Job& job, const Recorder& recorder) const {
  setting_.device.read(solution_, [&](std::span<double> u) {
    const std::function source = [&](std::size_t step) -> Recorder::Source {
      if (step == 0) return {job.initial.data(), 1};
      return {&u[offset((step - 1) / leaf_size, 0) + (step - 1) % leaf_size], leaf_size};
    };
    for_each_tile("record", recorder.nodes(), job.context,
                  [&](std::size_t leaf, Range nodes, Context&) {
                    recorder.record(tree_.rows(leaf), nodes, source, job.out);
                  });
  });
}

double WaveformData::first_time_not_finite() const {
  std::size_t first = tree_.steps();
  setting_.device.read(solution_, [&](std::span<double> u) {
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (!std::isfinite(u[i]))
        first = std::min(first, i / offset(1, 0) * leaf_size + i % leaf_size + 1);
    }
  });
  return setting_.caputo.mesh().time(first);
}

}  // namespace fracheat::detail
