#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "engine/integrator.hpp"
#include "engine/waveform_data.hpp"
#include "engine/waveform_graph.hpp"

namespace fracheat::detail {

/// Multigrid waveform relaxation. A nonlinear source is solved for in waveform_newton.cpp.
class WaveformRelaxation final : public Integrator {
 public:
  WaveformRelaxation(const Setting& setting, const Stencil& stencil, const Hierarchy& hierarchy);

  [[nodiscard]] const Layout& layout() const override { return plan_.layouts[0]; }
  [[nodiscard]] const Recorder& recorder() const override { return recorder_; }
  [[nodiscard]] std::size_t room_wanted() const override { return data_.room_wanted(); }
  void solve(const Job& job) override;

 private:
  /// Bounds on the rates of R + A, to an order of magnitude.
  struct Spectrum {
    double slowest_in_space;
    double fastest_in_space;
    double slowest;
    double fastest;

    Spectrum(const Caputo& caputo, const Hierarchy& hierarchy);
  };

  void make_stages();
  [[nodiscard]] TaskGraph make_graph(std::span<const Piece> pieces, Cluster leaves);
  /// The sizes are those of all ranks. The second throws BlowUp unless they are finite.
  Sizes try_run(TaskGraph& graph, const Job& job);
  Sizes run(TaskGraph& graph, const Job& job);
  void iterate(const Job& job, double initial_size, double reach);

  void iterate_in_windows(const Job& job, double magnitude);
  /// Whether the window converged. If it is a single step that did not, this throws.
  bool try_window(const Job& job, Range window, double& magnitude);
  void set_dead_band(Range window, double dead_band);
  void settle(const Job& job, Range window);

  Setting setting_;
  ClusterTree tree_;
  std::vector<std::size_t> level_sizes_;
  Spectrum spectrum_;
  bool is_single_;
  Plan plan_;
  Granularity granularity_;
  Recorder recorder_;
  WaveformData data_;
  Report::HMatrix summary_;
  Report::Traffic traffic_;
  std::vector<double> dead_rates_;
  std::unique_ptr<WaveformStages> stages_;
  std::optional<GhostExchange> ghosts_;

  /// An iteration; its residual alone; and that with its size, for the paper's stopping rule.
  std::vector<Piece> iteration_pieces_;
  std::vector<Piece> residual_pieces_;
  std::vector<Piece> measurement_pieces_;
  TaskGraph iteration_;
  TaskGraph measurement_;
};

}  // namespace fracheat::detail
