#pragma once

#include <algorithm>
#include <optional>
#include <string>

#include <fracheat/options.hpp>
#include <fracheat/report.hpp>

#include "multigrid/cycle/stopping.hpp"
#include "operators/data/linearisation.hpp"
#include "operators/time/caputo.hpp"
#include "support/ranks.hpp"

namespace fracheat::detail {

/// The least error that any method has after so many steps, since each step rounds its history.
double rounding_over(double steps);

/// An iteration on the equations of a range of steps.
class WindowIteration {
 public:
  virtual ~WindowIteration() = default;

  /// Improves the iterate once. The norms are those of all ranks.
  virtual Norms improve(const Convergence& so_far) = 0;
  /// What the tolerance bounds, after each improvement.
  virtual double measure(const Convergence& so_far) { return so_far.error(); }
  /// As in Convergence; for a nonlinear source, after the first linearisation.
  [[nodiscard]] virtual double reach() const = 0;
  /// After norms that were not finite.
  [[nodiscard]] virtual double first_time_not_finite() const = 0;

  /// For a nonlinear source, on this rank's points.
  virtual Tangents linearise(const Scales& /*scales*/) { return {}; }
  virtual Findings inspect(double /*magnitude*/) { return {}; }
  /// Whether one improvement can be far from the Newton step. A consistent mass passes the error of
  /// a point with a large Jacobian on to its neighbours, magnified by that.
  [[nodiscard]] virtual bool can_overshoot() const { return false; }
};

struct TimeWindow {
  Range steps;
  /// How much errors of one size in every window can add up to.
  double accumulation = 1;
  /// As in Convergence.
  double expected_factor = 0.5;
  /// About the smallest eigenvalue of the spatial operator.
  double damping = 0;
};

/// Newton's method and the stopping rule, on one window after the other. Waveform relaxation has
/// one long window, or a few; a march has one for each step.
class WindowSolver {
 public:
  /// For one solve, from an initial value of this largest magnitude. It refers to the rest.
  WindowSolver(const Options& options, const Caputo& caputo, const Ranks& ranks,
               std::string nonlinear_key, double magnitude);

  /// Returns false if Newton's method needs a shorter window. Throws NotConverged or BlowUp.
  bool solve(WindowIteration& iteration, const TimeWindow& window);

  /// The largest magnitude of u so far, and the latest ratio of two corrections.
  [[nodiscard]] double magnitude() const noexcept { return magnitude_; }
  [[nodiscard]] double latest_factor() const noexcept { return latest_factor_; }
  /// Takes note of an error, relative to the largest u, that a solve was left with.
  void leave_error(double error) noexcept { reached_ = std::max(reached_, error); }
  /// Sets the iterations and the convergence factor, if there were any, and adds notes.
  void describe(Report& report) const;

 private:
  /// Improves the iterate once, and returns the measure; nothing if the iterate is not finite.
  std::optional<double> advance(WindowIteration& iteration, Convergence& convergence);
  Norms complete_newton_step(WindowIteration& iteration, const Convergence& convergence,
                             Norms first) const;
  void solve_linear(WindowIteration& iteration, const TimeWindow& window);
  bool solve_nonlinear(WindowIteration& iteration, const TimeWindow& window);
  void accept(const Convergence& convergence, double error);
  template <class Tally>
  [[nodiscard]] Tally over_ranks(const Tally& own) const;

  const Options* options_;
  const Caputo* caputo_;
  const Ranks* ranks_;
  /// The key of the term that depends on u; empty if none does.
  std::string nonlinear_key_;

  double magnitude_;
  double iterate_magnitude_ = 0;
  double latest_factor_ = 0.5;
  double reached_ = 0;
  int most_iterations_ = 0;
  double log_factors_ = 0;
  double ratios_ = 0;
  std::optional<double> first_steep_time_;
  Findings findings_;
};

}  // namespace fracheat::detail
