#include <algorithm>
#include <string>

#include <fracheat/errors.hpp>

#include "engine/waveform_relaxation.hpp"

// Newton's method on the waveform: the source is linearised before every cycle. Where that does not
// converge over all steps at once, it goes through shorter windows of them.

namespace fracheat::detail {

void WaveformRelaxation::iterate_in_windows(const Job& job, double magnitude) {
  const std::size_t steps = tree_.steps();
  std::size_t length = steps;
  std::size_t windows = 0;
  int successes = 0;
  for (std::size_t first = 1; first <= steps;) {
    const Range window{first, std::min(first + length, steps + 1)};
    if (!try_window(job, window, magnitude)) {
      length = window.size() / 2;
      successes = 0;
      continue;
    }
    settle(job, window);
    first = window.end;
    ++windows;
    if (++successes % 3 == 0) length = std::min(2 * length, steps);
  }
  if (windows > 1)
    job.report.notes.push_back("Newton's method took " + std::to_string(windows) + " time windows");
  setting_.announce({1, job.report.estimates.size(), job.report.estimates.back()});
}

bool WaveformRelaxation::try_window(const Job& job, Range window, double& magnitude) {
  constexpr int patience = 40;
  const Options& options = setting_.options;
  const TimeMesh& mesh = setting_.caputo.mesh();
  const double share = static_cast<double>(window.size()) / static_cast<double>(mesh.steps());
  const double done = static_cast<double>(window.first - 1) / static_cast<double>(mesh.steps());
  TaskGraph graph = make_graph(iteration_pieces_, ClusterTree::node_of(window));
  stages_->open(window);
  data_.continue_constant(job, window);

  Report& report = job.report;
  Convergence convergence(0);
  while (true) {
    const Slopes slopes = data_.linearise(job, window, magnitude);
    set_dead_band(window, convergence.dead_band());
    stages_->rewind();
    const Sizes sizes = try_run(graph, job);
    if (!sizes.are_finite() && window.size() == 1) throw BlowUp(mesh.time(window.first));
    if (!sizes.are_finite()) return false;
    convergence.observe({sizes.correction, std::max(sizes.solution, magnitude)});
    report.estimates.push_back(convergence.error());
    setting_.announce({done, report.estimates.size(), convergence.error()});

    const double growth =
        amplification(setting_.caputo.terms(), slopes.least, spectrum_.slowest_in_space,
                      mesh.between(window.end - 1, mesh.steps()));
    const int count = convergence.iterations();
    if (convergence.suffices(options.tolerance, growth / share, growth > 1) ||
        (slopes.are_cut && count == options.max_iterations &&
         convergence.error() <= options.tolerance)) {
      if (slopes.are_cut && report.notes.empty())
        report.notes.push_back(long_step_note(mesh.time(window.end - 1)));
      magnitude = std::max(magnitude, sizes.solution);
      break;
    }
    if (convergence.at_floor()) continue;  // Polishing ends by itself.
    const bool is_hopeless = count >= patience || (count > 3 && convergence.factor() > 1 &&
                                                   convergence.error() > options.tolerance);
    if (window.size() > 1 && (is_hopeless || count == options.max_iterations)) return false;
    if (count == options.max_iterations) {
      throw NotConverged(count, convergence.error() * growth / share, options.tolerance,
                         mesh.time(window.first));
    }
  }
  report.tasks = std::max(report.tasks, graph.size());
  report.iterations = std::max(report.iterations, convergence.iterations());
  report.convergence_factor = std::max(report.convergence_factor, convergence.mean_factor());
  return true;
}

void WaveformRelaxation::set_dead_band(Range window, double dead_band) {
  dead_rates_.resize(tree_.leaves() * leaf_size);
  for (std::size_t step = window.first; step < window.end && dead_band > 0; ++step) {
    dead_rates_[step - 1] =
        dead_band * (setting_.caputo.diagonal(step) + spectrum_.fastest_in_space);
  }
  stages_->set_dead_rates(dead_band > 0 ? dead_rates_ : std::span<const double>());
}

/// Takes the leaves that the window has completed into the residual's history.
void WaveformRelaxation::settle(const Job& job, Range window) {
  const Cluster complete{ClusterTree::node_of(window).first, (window.end - 1) / leaf_size};
  if (complete.size() == 0 || window.end > tree_.steps()) return;
  stages_->rewind();
  make_graph(residual_pieces_, complete).run(job.context);
  stages_->settle();
}

}  // namespace fracheat::detail
