#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "engine/graph/cycle_graph.hpp"
#include "engine/methods/integrator.hpp"
#include "engine/methods/waveform_data.hpp"
#include "multigrid/cycle/shortcuts.hpp"
#include "multigrid/cycle/waveform_stages.hpp"

namespace fracheat::detail {

/// Multigrid waveform relaxation.
class WaveformRelaxation final : public Integrator, WindowIteration {
 public:
  WaveformRelaxation(const SolverContext& solver, const Domain& domain, Plan plan);

  [[nodiscard]] const Layout& layout() const override { return plan_.layout(); }
  [[nodiscard]] const Recorder& recorder() const override { return recorder_; }
  [[nodiscard]] std::size_t room_wanted() const override { return data_.room_wanted(); }
  void solve(const Job& job) override;

 private:
  void make_stages();
  [[nodiscard]] TaskGraph make_graph(std::span<const Task> tasks, Cluster leaves);
  /// The norms are those of all ranks.
  Norms run(TaskGraph& graph);
  void solve_all_steps();
  void solve_in_windows();
  void set_dead_band(double dead_band);
  void settle();

  Norms improve(const Convergence& so_far) override;
  double measure(const Convergence& so_far) override;
  [[nodiscard]] double reach() const override { return solver_.is_nonlinear ? 0 : reach_; }
  [[nodiscard]] double first_time_not_finite() const override;
  Tangents linearise(const Scales& scales) override;
  Findings inspect(double magnitude) override;
  [[nodiscard]] bool can_overshoot() const override { return domain_->has_consistent_mass(); }

  SolverContext solver_;
  const Domain* domain_;
  ClusterTree tree_;
  Plan plan_;
  /// Of R + A, to an order of magnitude.
  double least_eigenvalue_;
  bool is_single_;
  Granularity granularity_;
  Recorder recorder_;
  WaveformData data_;
  Report::HMatrix summary_;
  Report::Traffic traffic_;
  std::vector<double> dead_band_;
  std::optional<TreePasses> passes_;
  std::unique_ptr<WaveformStages> stages_;
  std::optional<GhostExchange> ghosts_;

  /// An iteration; its residual alone; and that with its size, for the paper's stopping rule.
  std::vector<Task> iteration_tasks_;
  std::vector<Task> residual_tasks_;
  std::vector<Task> measurement_tasks_;
  TaskGraph iteration_;
  TaskGraph measurement_;

  const Job* job_ = nullptr;
  Range window_;
  ResidualUpdates updates_;
  double reach_ = 0;
  double first_residual_ = 0;
};

}  // namespace fracheat::detail
