#include "engine/methods/window_solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include <fracheat/errors.hpp>

#include "support/text.hpp"

namespace fracheat::detail {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// Where a source makes tiny values grow, as ahead of a front, errors far below the rounding of the
/// largest u come to matter. So the iteration goes on until every value has settled relative to
/// itself. This tells when that has stopped making progress.
class Polishing {
 public:
  void observe(const Tangents& tangents) {
    const bool gains = tangents.unsettled < fewest_ || tangents.largest_move < 0.9 * least_move_;
    idle_ = gains || tangents.are_climbing ? 0 : idle_ + 1;
    fewest_ = tangents.are_climbing ? tangents.unsettled : std::min(fewest_, tangents.unsettled);
    least_move_ = tangents.are_climbing ? tangents.largest_move
                                        : std::min(least_move_, tangents.largest_move);
    ++iterations_;
  }
  [[nodiscard]] bool has_stalled() const { return idle_ >= 6 || iterations_ >= 1000; }

 private:
  std::size_t fewest_ = std::numeric_limits<std::size_t>::max();
  double least_move_ = std::numeric_limits<double>::infinity();
  int idle_ = 0;
  int iterations_ = 0;
};

/// The error that values which have not settled may grow into. Where u changes its sign, the values
/// on the nodal line are only rounding, and their neighbours hold them in place.
double error_of_unsettled(const Tangents& tangents, double magnitude) {
  const bool changes_sign = std::min(-tangents.low, tangents.high) > 1e-6 * magnitude;
  if (changes_sign && tangents.largest_move < 1e3 * epsilon * magnitude) return 0;
  return tangents.relative_move;
}

std::string describe_jump(const std::string& key, const Findings::Jump& jump,
                          const std::string& effect) {
  const std::string at = to_brief_text(jump.at);
  const std::string distance = jump.at == 0  ? "u"
                               : jump.at > 0 ? "(u - " + at + ")"
                                             : "(u + " + at.substr(1) + ")";
  // The jump of an inflow has been divided by the mass of its point, so its size would mean little
  // to the reader.
  const std::string size = key == "equation.source" ? " by " + to_brief_text(jump.size) : "";
  return key + " jumps" + size + " at u = " + at + ", so " + effect +
         "; smooth the jump over a small width w, as (1 + tanh(" + distance + " / w)) / 2 does";
}

std::string advise(const std::string& key, const Findings& findings, const Tangents& lately) {
  if (findings.jump.size > 0)
    return describe_jump(key, findings.jump, "the step may have no solution");
  if (std::isinf(lately.outside)) return "raise solver.max_iterations, or take shorter steps";
  return "the solution heads for u = " + to_brief_text(lately.outside) + ", where " + key +
         " is not defined; define it there, or take shorter steps";
}

}  // namespace

double rounding_over(double steps) { return 4 * epsilon * std::sqrt(steps); }

WindowSolver::WindowSolver(const Options& options, const Caputo& caputo, const Ranks& ranks,
                           std::string nonlinear_key, double magnitude)
    : options_(&options),
      caputo_(&caputo),
      ranks_(&ranks),
      nonlinear_key_(std::move(nonlinear_key)),
      magnitude_(magnitude) {}

bool WindowSolver::solve(WindowIteration& iteration, const TimeWindow& window) {
  if (!nonlinear_key_.empty()) return solve_nonlinear(iteration, window);
  solve_linear(iteration, window);
  return true;
}

std::optional<double> WindowSolver::advance(WindowIteration& iteration, Convergence& convergence) {
  Norms norms = iteration.improve(convergence);
  if (!nonlinear_key_.empty() && iteration.can_overshoot())
    norms = complete_newton_step(iteration, convergence, norms);
  if (!norms.are_finite()) return std::nullopt;
  iterate_magnitude_ = std::max(magnitude_, norms.solution);
  convergence.observe({norms.correction, iterate_magnitude_, norms.rounding, norms.is_provisional});
  return iteration.measure(convergence);
}

/// Goes on with the linear equation until the iterate is safe to linearise at.
Norms WindowSolver::complete_newton_step(WindowIteration& iteration, const Convergence& convergence,
                                         Norms first) const {
  constexpr int most_cycles = 30;
  Norms latest = first;
  const auto is_far_off = [&] {
    return latest.correction > 0.01 * (magnitude_ > 0 ? magnitude_ : latest.solution);
  };
  for (int cycle = 0; cycle < most_cycles && latest.are_finite() && is_far_off(); ++cycle) {
    iteration.linearise({.magnitude = magnitude_, .keeps_tangent = true});
    latest = iteration.improve(convergence);
  }
  latest.correction = larger(first.correction, latest.correction);
  return latest;
}

void WindowSolver::solve_linear(WindowIteration& iteration, const TimeWindow& window) {
  const double tolerance = options_->tolerance;
  Convergence convergence(iteration.reach(), window.expected_factor);
  while (true) {
    const auto error = advance(iteration, convergence);
    if (!error) throw BlowUp(iteration.first_time_not_finite());
    if (convergence.is_provisional()) continue;
    if (window.accumulation * *error <= tolerance || convergence.at_floor() ||
        (convergence.is_stuck() && *error <= tolerance))
      return accept(convergence, *error);
    if (convergence.iterations() == options_->max_iterations) {
      throw NotConverged(convergence.iterations(), window.accumulation * *error, tolerance,
                         caputo_->mesh().time(window.steps.end - 1));
    }
  }
}

bool WindowSolver::solve_nonlinear(WindowIteration& iteration, const TimeWindow& window) {
  constexpr int patience = 40;
  const double tolerance = options_->tolerance;
  const TimeMesh& mesh = caputo_->mesh();
  const double time = mesh.time(window.steps.end - 1);
  const auto amplification_from = [&](std::size_t step, const Tangents& tangents) {
    return amplification(caputo_->order(), tangents.growth, window.damping,
                         mesh.between(step, mesh.steps()));
  };
  const auto amplification_by = [&](const Tangents& tangents) {
    return amplification_from(window.steps.end - 1, tangents);
  };
  const bool can_shorten = window.steps.size() > 1;
  const double accuracy = std::max(tolerance / window.accumulation, 1e-13);

  Tangents tangents = over_ranks(iteration.linearise({magnitude_, 1, 0, true}));
  Convergence convergence(iteration.reach());
  Polishing polishing;
  Findings clues;
  Tangents lately;
  while (true) {
    const auto error = advance(iteration, convergence);
    if (!error && can_shorten) return false;
    if (!error) throw BlowUp(time);
    tangents = over_ranks(iteration.linearise(
        {magnitude_, accuracy, iterate_magnitude_ / amplification_by(tangents)}));

    const double amplified = amplification_by(tangents);
    const int left = options_->max_iterations - convergence.iterations();
    const bool is_bounded = window.accumulation * amplified * *error <= tolerance;
    const bool is_at_limit =
        convergence.at_floor() ||
        (*error <= tolerance && (convergence.is_stuck() || (tangents.are_steep && left <= 0)));
    const bool can_grow = amplified > 1 || tangents.are_steep;
    if (is_at_limit || is_bounded) polishing.observe(tangents);
    const bool is_settled = !can_grow || tangents.unsettled == 0 || polishing.has_stalled();
    // Over many steps, values near a fold of the source can swing for ever.
    if (can_shorten && tangents.are_steep && polishing.has_stalled() &&
        error_of_unsettled(tangents, iterate_magnitude_) > tolerance)
      return false;
    if ((is_bounded && !tangents.are_steep) || ((is_bounded || is_at_limit) && is_settled)) {
      const Findings findings = over_ranks(iteration.inspect(iterate_magnitude_));
      findings_.add(findings);
      if (tangents.are_steep && !first_steep_time_) first_steep_time_ = time;
      double reached = *error;
      if (can_grow && (!is_bounded || tangents.are_steep))
        reached = std::max(reached, error_of_unsettled(tangents, iterate_magnitude_));
      if (10 * findings.poised > findings.values)
        reached = std::max(reached, epsilon * amplification_from(window.steps.first, tangents));
      accept(convergence, std::min(reached, 1.0));
      return true;
    }
    if (is_at_limit || is_bounded) continue;  // Polishing ends by itself.

    const bool diverges = convergence.iterations() > 3 && convergence.factor() > 1;
    if (can_shorten && (left <= 0 || convergence.iterations() >= patience || diverges))
      return false;
    if (left < 4 && !can_shorten) {
      clues.add(over_ranks(iteration.inspect(iterate_magnitude_)));
      lately.add(tangents);
    }
    if (left <= 0) {
      throw NotConverged(convergence.iterations(), window.accumulation * *error, tolerance, time,
                         advise(nonlinear_key_, clues, lately));
    }
  }
}

void WindowSolver::accept(const Convergence& convergence, double error) {
  magnitude_ = iterate_magnitude_;
  most_iterations_ = std::max(most_iterations_, convergence.iterations());
  leave_error(error);
  if (convergence.mean_factor() == 0) return;
  if (!convergence.at_floor()) latest_factor_ = convergence.factor();
  ratios_ += convergence.iterations() - 1;
  log_factors_ += (convergence.iterations() - 1) * std::log(convergence.mean_factor());
}

template <class Tally>
Tally WindowSolver::over_ranks(const Tally& own) const {
  if (!ranks_->are_several()) return own;
  Tally all;
  for (const std::vector<Tally>& of_rank : ranks_->share(std::vector{own}))
    all.add(of_rank.front());
  return all;
}

void WindowSolver::describe(Report& report) const {
  report.iterations = std::max(report.iterations, most_iterations_);
  if (ratios_ > 0 && report.convergence_factor == 0)
    report.convergence_factor = std::exp(log_factors_ / ratios_);
  const double rounding = rounding_over(static_cast<double>(caputo_->steps()));
  const double reached = options_->stop == Stop::error ? std::max(reached_, rounding) : reached_;
  if (reached > options_->tolerance) {
    report.notes.push_back("rounding sets a floor above the tolerance of " +
                           to_brief_text(options_->tolerance) + "; the error may be about " +
                           to_brief_text(reached) + " of the largest u");
  }
  if (const Findings::Jump& jump = findings_.jump; jump.size > 0) {
    report.notes.push_back(describe_jump(
        nonlinear_key_, jump,
        "from t = " + to_brief_text(jump.time) +
            " a step may have several solutions, of which each method finds its own"));
  } else if (first_steep_time_) {
    report.notes.push_back("by t = " + to_brief_text(*first_steep_time_) +
                           " the source grows faster than the steps resolve, so a step may have "
                           "several solutions; take shorter steps");
  }
}

}  // namespace fracheat::detail
