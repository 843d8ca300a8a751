#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "engine/methods/extrapolation.hpp"
#include "engine/methods/spatial_solver.hpp"

namespace fracheat::detail {

/// One step of a march as a window of its own: its right side and first guess, and the iteration of
/// a SpatialSolver on it.
class StepSolver final : WindowIteration {
 public:
  /// It refers to the domain.
  StepSolver(const SolverContext& solver, const Domain& domain, MatrixProblem::Solve hosts_solve);

  [[nodiscard]] const Layout& layout() const { return spatial_->layout(); }
  [[nodiscard]] std::weak_ptr<SpatialSolver> spatial_solver() const { return spatial_; }
  /// Otherwise the forcing comes with the history.
  [[nodiscard]] bool adds_forcing() const noexcept { return mass_ != nullptr; }
  /// Forgets any earlier solve.
  void begin(const Job& job);
  /// Takes the step's right side from the history, and leaves its solution there.
  void solve(std::size_t step, const SliceHistory& history, TaskContext& context);
  void describe() const;

 private:
  /// Points for work that calls the host's functions.
  struct Tile {
    Range indices;
    double largest_right = 0;
    Tangents tangents{};
    Findings findings{};
  };

  void build_graphs();
  void iterate();
  [[nodiscard]] SpatialSolver& spatial() const { return fallback_ ? *fallback_ : *spatial_; }
  [[nodiscard]] Linearisation::Step present() const;
  void find_largest_right();
  void load(Tile& tile) const;
  void linearise(Tile& tile) const;
  void inspect(Tile& tile) const;

  Norms improve(const Convergence& so_far) override;
  [[nodiscard]] double reach() const override;
  [[nodiscard]] double first_time_not_finite() const override { return present().time; }
  Tangents linearise(const Scales& scales) override;
  Findings inspect(double magnitude) override;
  [[nodiscard]] bool can_overshoot() const override {
    return domain_->has_consistent_mass() && spatial().can_fail();
  }

  SolverContext solver_;
  const Domain* domain_;
  std::shared_ptr<SpatialSolver> spatial_;
  /// Takes over for the rest of a solve where multigrid fails on a host's matrices.
  std::unique_ptr<SpatialSolver> fallback_;
  ExtrapolationOrder extrapolation_;
  /// The host's matrices, where the mass is more than a divisor of each row; and Layout::points.
  const HostMatrices* mass_ = nullptr;
  Buffer<int> points_;
  /// What the mass multiplies at the ghosts.
  std::vector<double> ghost_rates_;
  TaskGraph preparation_;
  TaskGraph loading_;
  TaskGraph linearisation_;
  TaskGraph inspection_;
  std::vector<Tile> tiles_;

  /// The right side: from the history; with a nonlinear source; and times the mass, plus the
  /// forcing. Each is the one before where it has nothing to add.
  std::span<double> from_history_;
  std::span<double> with_source_;
  std::span<double> right_;
  std::vector<double> history_norms_;
  std::span<double> jacobian_;
  /// The iterate at the last linearisation.
  std::span<double> before_;

  const Job* job_ = nullptr;
  const SliceHistory* history_ = nullptr;
  TaskContext* context_ = nullptr;
  std::size_t step_ = 0;
  int guess_slices_ = 1;
  double largest_right_ = 0;
  Scales scales_;
};

}  // namespace fracheat::detail
