#include "engine/waveform_relaxation.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fracheat/errors.hpp>

#include "multigrid/precision.hpp"

namespace fracheat::detail {
namespace {

Cycle fastest_cycle(const Stencil& stencil, const Hierarchy& hierarchy) {
  return {.pre = stencil.lattice.dimension() == 1 && hierarchy.is_geometric ? 0 : 1, .post = 1};
}

}  // namespace

WaveformRelaxation::Spectrum::Spectrum(const Caputo& caputo, const Hierarchy& hierarchy)
    : slowest_in_space(hierarchy.slowest_rate),
      fastest_in_space(hierarchy.fastest_rate),
      slowest(slowest_in_space + caputo.slowest_rate()),
      fastest(fastest_in_space + caputo.diagonal_range().second) {}

WaveformRelaxation::WaveformRelaxation(const Setting& setting, const Stencil& stencil,
                                       const Hierarchy& hierarchy)
    : setting_(setting),
      tree_(setting.caputo.steps()),
      level_sizes_(hierarchy.sizes()),
      spectrum_(setting.caputo, hierarchy),
      // A float must keep the slow modes beside the fast ones, and all within its range.
      is_single_(!setting.options.cycle && !setting.can_grow &&
                 spectrum_.fastest_in_space < widest_spectrum * spectrum_.slowest &&
                 spectrum_.fastest < 1e20 * spectrum_.slowest),
      plan_(hierarchy, setting.options.cycle.value_or(fastest_cycle(stencil, hierarchy)),
            setting.is_nonlinear),
      granularity_(tree_, layout().size, setting.options, setting.is_tiled(), setting.ranks),
      recorder_(setting.caputo, setting.options.output_times, places_of_nodes(stencil, layout())),
      data_(setting, stencil, layout(), recorder_),
      iteration_pieces_(split(plan_, plan_.iteration(), granularity_.tile)),
      residual_pieces_(split(plan_, plan_.iteration().first(1), granularity_.tile)),
      iteration_(setting.kernel_graph()),
      measurement_(setting.kernel_graph()) {
  make_stages();
  const auto [messages, bytes] =
      ghosts_.emplace(plan_, *stages_, granularity_).traffic(tree_.leaves());
  traffic_ = {setting.ranks.largest(messages), setting.ranks.largest(bytes)};
  if (!setting.is_nonlinear) iteration_ = make_graph(iteration_pieces_, tree_.root());
  if (setting.options.stop == Stop::residual) {
    measurement_pieces_ = residual_pieces_;
    std::ranges::copy(split(plan_, plan_.measure(), granularity_.tile),
                      std::back_inserter(measurement_pieces_));
    measurement_ = make_graph(measurement_pieces_, tree_.root());
  }
  // The stages have their own copies of these, which are as large as a hundred slices.
  for (Operation& operation : plan_.operations) operation.matrix = {};
}

void WaveformRelaxation::make_stages() {
  Device& device = setting_.device;
  const auto exact = HMatrix<double>::build(*setting_.far_field(0), 1, device, in_parallel);
  summary_ = {exact.bytes(), exact.max_rank};
  if (!is_single_) {
    stages_ = WaveformStages::make<double>(plan_, exact, {exact, 1, granularity_.ring}, device);
    return;
  }
  const double scale = 1 / (std::sqrt(spectrum_.slowest) * std::sqrt(spectrum_.fastest));
  const auto far = nested_bases(setting_.caputo, cycle_accuracy, 0);
  const auto rough = HMatrix<float>::build(*far, scale, device, in_parallel);
  summary_.bytes += rough.bytes();
  stages_ = WaveformStages::make<float>(plan_, exact, {rough, scale, granularity_.ring}, device);
}

TaskGraph WaveformRelaxation::make_graph(std::span<const Piece> pieces, Cluster leaves) {
  TaskGraph graph = setting_.kernel_graph();
  add_waveform_tasks(graph, pieces, tree_, leaves, granularity_, *stages_, *ghosts_);
  return graph;
}

void WaveformRelaxation::solve(const Job& job) {
  job.report.method = Method::wrmg;
  job.report.levels = level_sizes_;
  job.report.tasks = iteration_.size() + measurement_.size();
  job.report.hmatrix = summary_;
  job.report.traffic = traffic_;

  const WaveformData::Bounds bounds = data_.fill(job, setting_.options.guess);
  const double reach = bounds.forcing / spectrum_.slowest;
  const double amplitude = std::max(bounds.solution, reach);
  stages_->begin(data_.arrays(job), is_single_ ? amplitude : 1);
  if (setting_.is_nonlinear) {
    iterate_in_windows(job, bounds.solution);
  } else {
    iterate(job, bounds.solution, reach);
  }
  data_.record(job);
}

Sizes WaveformRelaxation::try_run(TaskGraph& graph, const Job& job) {
  graph.run(job.context);
  const Sizes own = stages_->sizes();
  std::array all{own.correction, own.solution};
  setting_.ranks.maximise(all);
  return {all[0], all[1]};
}

Sizes WaveformRelaxation::run(TaskGraph& graph, const Job& job) {
  const Sizes sizes = try_run(graph, job);
  if (!sizes.are_finite()) throw BlowUp(data_.first_time_not_finite());
  return sizes;
}

void WaveformRelaxation::iterate(const Job& job, double initial_size, double reach) {
  const Options& options = setting_.options;
  const bool by_residual = options.stop == Stop::residual;
  stages_->set_constant(options.guess == Guess::automatic);
  const double first_residual = by_residual ? run(measurement_, job).correction : 0;
  Report& report = job.report;
  Convergence convergence(reach);
  double reached = by_residual && first_residual == 0 ? 0 : 1;
  while (reached > options.tolerance) {
    if (report.iterations == options.max_iterations) {
      throw NotConverged(report.iterations, reached, options.tolerance,
                         setting_.caputo.mesh().time(tree_.steps()));
    }
    const Sizes sizes = run(iteration_, job);
    stages_->set_constant(false);
    convergence.observe({sizes.correction, std::max(sizes.solution, initial_size)});
    reached =
        by_residual ? run(measurement_, job).correction / first_residual : convergence.error();
    report.estimates.push_back(reached);
    report.iterations = convergence.iterations();
    const double done = reached > 0 ? std::log(reached) / std::log(options.tolerance) : 1;
    setting_.announce({std::clamp(done, 0.0, 1.0), report.estimates.size(), reached});
    if (reached > options.tolerance && convergence.at_floor()) {
      report.notes.push_back(rounding_note(reached, options.tolerance));
      break;
    }
  }
  report.convergence_factor = by_residual ? std::pow(reached, 1.0 / std::max(report.iterations, 1))
                                          : convergence.mean_factor();
}

std::unique_ptr<Integrator> make_waveform_relaxation(const Setting& setting,
                                                     const Stencil& stencil) {
  // The paper's cycle goes down to two cells.
  const std::size_t coarsest = setting.options.cycle ? 1 : Hierarchy::largest_coarsest;
  return std::make_unique<WaveformRelaxation>(setting, stencil,
                                              Hierarchy(stencil, coarsest, setting.is_nonlinear));
}

}  // namespace fracheat::detail
