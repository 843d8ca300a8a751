#include <algorithm>
#include <cmath>

#include <fracheat/errors.hpp>

#include "engine/integrator.hpp"
#include "engine/waveform_data.hpp"
#include "engine/waveform_graph.hpp"

namespace fracheat::detail {
namespace {

/// A cycle gains a digit or two, so its time operator needs no more than three.
constexpr double cycle_accuracy = 3e-3;

Cycle fastest_cycle(const Stencil& stencil) {
  return {.pre = stencil.lattice.dimension() == 1 ? 0 : 1, .post = 1};
}

/// Bounds on the rates of R + A, to an order of magnitude.
struct Spectrum {
  double slowest;
  double fastest_in_space;
  double fastest;

  Spectrum(const Caputo& caputo, const Hierarchy& hierarchy)
      : slowest(hierarchy.slowest_rate() + caputo.slowest_rate()),
        fastest_in_space(hierarchy.levels[0].network.largest_diagonal()),
        fastest(fastest_in_space + caputo.diagonal_range().second) {}

  /// Whether a float keeps the slow modes beside the fast ones, and all within its range.
  [[nodiscard]] bool suits_single_precision() const {
    return fastest_in_space < 1e9 * slowest && fastest < 1e20 * slowest;
  }
};

class WaveformRelaxation final : public Integrator {
 public:
  WaveformRelaxation(const Setting& setting, const Stencil& stencil)
      : WaveformRelaxation(setting, stencil,
                           Hierarchy(stencil, setting.options.cycle ? 1 : group_size)) {}

  [[nodiscard]] const Layout& layout() const override { return plan_.layouts[0]; }
  [[nodiscard]] const Recorder& recorder() const override { return recorder_; }

  void solve(const Job& job) override {
    const WaveformData::Bounds bounds = data_.fill(job, setting_.options.guess);
    const double amplitude =
        std::max(bounds.solution, bounds.forcing / std::abs(spectrum_.slowest));
    stages_->begin(data_.arrays(job), is_single_ && amplitude > 0 ? amplitude : 1);
    iterate(job, bounds.solution);
    data_.record(job, recorder_);

    job.report.method = Method::wrmg;
    job.report.levels = level_sizes_;
    job.report.tasks = iteration_.size() + measurement_.size();
    job.report.hmatrix = summary_;
  }

 private:
  WaveformRelaxation(const Setting& setting, const Stencil& stencil, const Hierarchy& hierarchy)
      : setting_(setting),
        tree_(setting.caputo.steps()),
        level_sizes_(hierarchy.sizes()),
        spectrum_(setting.caputo, hierarchy),
        is_single_(!setting.options.cycle && spectrum_.suits_single_precision() &&
                   std::ranges::min(stencil.reaction.values()) >= 0),
        plan_(hierarchy, setting.options.cycle.value_or(fastest_cycle(stencil))),
        recorder_(setting.caputo, setting.options.output_times,
                  places_of_nodes(stencil.lattice, layout())),
        data_(setting, layout()),
        iteration_(setting.kernel_graph()),
        measurement_(setting.kernel_graph()) {
    const Granularity granularity(tree_, layout().size, setting.options, setting.is_tiled());
    make_stages(granularity.ring);
    iteration_pieces_ = split(plan_, plan_.iteration(), granularity.tile);
    add_waveform_tasks(iteration_, iteration_pieces_, tree_, granularity, *stages_);
    if (setting.options.stop == Stop::residual) {
      measurement_pieces_ = split(plan_, plan_.iteration().first(1), granularity.tile);
      std::ranges::copy(split(plan_, plan_.measure(), granularity.tile),
                        std::back_inserter(measurement_pieces_));
      add_waveform_tasks(measurement_, measurement_pieces_, tree_, granularity, *stages_);
    }
  }

  void make_stages(std::size_t ring) {
    Device& device = setting_.device;
    const auto exact = HMatrix<double>::build(*setting_.far_field(0), 1, device, in_parallel);
    summary_ = {exact.bytes(), exact.max_rank};
    if (!is_single_) {
      stages_ = WaveformStages::make<double>(plan_, exact, {exact, 1, ring}, device);
      return;
    }
    const double scale = 1 / (std::sqrt(spectrum_.slowest) * std::sqrt(spectrum_.fastest));
    const auto far = nested_bases(setting_.caputo, cycle_accuracy, 0);
    const auto rough = HMatrix<float>::build(*far, scale, device, in_parallel);
    summary_.bytes += rough.bytes();
    stages_ = WaveformStages::make<float>(plan_, exact, {rough, scale, ring}, device);
  }

  Sizes run(TaskGraph& graph, const Job& job) {
    graph.run(job.context);
    const Sizes sizes = stages_->sizes();
    if (!std::isfinite(sizes.correction + sizes.solution))
      throw BlowUp(data_.first_time_not_finite());
    return sizes;
  }

  void iterate(const Job& job, double initial_size) {
    const Options& options = setting_.options;
    const bool by_residual = options.stop == Stop::residual;
    const double first_residual = by_residual ? run(measurement_, job).correction : 0;
    Report& report = job.report;
    Convergence convergence;
    double reached = by_residual && first_residual == 0 ? 0 : 1;
    while (reached > options.tolerance) {
      if (report.iterations == options.max_iterations) {
        throw NotConverged(report.iterations, reached, options.tolerance,
                           setting_.caputo.mesh().time(tree_.steps()));
      }
      const Sizes sizes = run(iteration_, job);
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
    report.convergence_factor = by_residual
                                    ? std::pow(reached, 1.0 / std::max(report.iterations, 1))
                                    : convergence.mean_factor();
  }

  Setting setting_;
  ClusterTree tree_;
  std::vector<std::size_t> level_sizes_;
  Spectrum spectrum_;
  bool is_single_;
  Plan plan_;
  Recorder recorder_;
  WaveformData data_;
  Report::HMatrix summary_;
  std::unique_ptr<WaveformStages> stages_;
  std::vector<Piece> iteration_pieces_;
  std::vector<Piece> measurement_pieces_;
  TaskGraph iteration_;
  /// The residual alone, for the paper's stopping rule.
  TaskGraph measurement_;
};

}  // namespace

std::unique_ptr<Integrator> make_waveform_relaxation(const Setting& setting,
                                                     const Stencil& stencil) {
  return std::make_unique<WaveformRelaxation>(setting, stencil);
}

}  // namespace fracheat::detail
