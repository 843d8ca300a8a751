#include "engine/accuracy/mesh_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include <fracheat/errors.hpp>

#include "engine/accuracy/mode_model.hpp"
#include "support/text.hpp"

namespace fracheat::detail {
namespace {

// As shares of the accuracy: the estimate that a solve must meet, that which the model must meet,
// and that which each refinement aims at. A second try would cost more than these margins do.
constexpr double accepted = 0.85;
constexpr double accepted_on_model = 0.75;
constexpr double aimed_at = 0.62;

/// The model cannot foresee what a nonlinear or growing solution does, so its steps are bounded.
double longest_step_for(const Discretisation& given) {
  const auto [start, end] = span_of(given.problem.time);
  const Order& order = given.problem.order;
  if (given.only_diffuses()) return end - start;
  const double growth = -given.least_reaction;
  const bool is_fast = growth > rate_over(order, end - start);
  return std::min((end - start) / 16, is_fast ? duration_at(order, growth) / 2 : end - start);
}

}  // namespace

MeshSearch::MeshSearch(const Discretisation& given, const Options& options, const Signals& signals,
                       const Survey& survey, Goal goal)
    : given_(&given),
      signals_(&signals),
      survey_(&survey),
      options_(options),
      goal_(goal),
      trials_(given, options, goal.scheme, goal.accuracy),
      corners_(survey.outline(0.1)),
      longest_step_(longest_step_for(given)),
      time_of_error_(span_of(given.problem.time).high) {}

Result MeshSearch::solve() {
  if (const auto time = survey_->find_singularity(goal_.accuracy))
    throw AccuracyNotReached(
        0, 1, goal_.accuracy, *time,
        "the data are too singular at t = " + to_text(*time) + "; smooth them there");
  TrialMesh mesh = first_mesh(0.1);
  Magnitudes u;
  persist(mesh, [&] { u = trials_.pilot(mesh); });
  mesh = shape_on_model(first_mesh(std::clamp(10 * goal_.accuracy, 1e-4, 0.02)), u);

  double fewest = 1.5;
  double least_error = 0;
  std::size_t steps_then = 0;
  while (true) {
    std::optional<Trials::Verdict> verdict;
    persist(mesh, [&] { verdict = trials_.compare(mesh, u); });
    const bool was_sized = verdict->magnitudes.least_share() >= u.least_share() / 4;
    u = verdict->magnitudes;
    record(verdict->estimate, u);
    if (error_ <= accepted * goal_.accuracy) {
      // If u has died away further than was thought, the solves were not exact enough to tell.
      if (!was_sized) continue;
      verdict->result.report.time.error = error_;
      return std::move(verdict->result);
    }
    if (steps_then == 0 || error_ < least_error / 2 || error_ > 0.1) {
      least_error = error_;
      steps_then = mesh.steps();
    } else if (mesh.steps() > 16 * steps_then && mesh.steps() > 2000) {
      give_up(error_ < 1e-10
                  ? "rounding sets a floor there, so ask for less"
                  : "more steps do not lower it; look for data that are singular near t = " +
                        to_brief_text(verdict->estimate.time_of_cause()) +
                        ", or a solution that is unstable");
    }
    mesh = improve(mesh, verdict->estimate, std::exchange(fewest, 3));
  }
}

Result MeshSearch::solve_unverified(Magnitudes u) {
  const TrialMesh mesh = shape_on_model(first_mesh(0.02), u);
  return trials_.solve(mesh.bisected(), goal_.accuracy / 10 * u.share());
}

TrialMesh MeshSearch::first_mesh(double tolerance) const {
  TrialMesh mesh = TrialMesh(span_of(given_->problem.time), survey_->breaks(),
                             options_.output_times, !options_.observe.empty())
                       .following(survey_->outline(tolerance));
  const double longest = std::min(longest_step_, mesh.duration() / 6);
  if (longest * static_cast<double>(goal_.most_steps) < 2 * mesh.duration())
    give_up("equation.reaction makes u grow too fast to follow; ask for a shorter time");
  require_steps(static_cast<double>(mesh.steps()));
  std::vector<double> divisions(mesh.steps() + 1);
  for (std::size_t m = 1; m <= mesh.steps(); ++m)
    divisions[m] = std::max(1.0, mesh.step(m) / longest);
  mesh = mesh.divided(divisions, 1).smoothed();
  mesh.agree(given_->ranks);
  return mesh;
}

TrialMesh MeshSearch::shape_on_model(TrialMesh mesh, Magnitudes u) {
  constexpr int rounds_that_coarsen = 7;
  constexpr int most_rounds = 24;
  const ModeModel model(*given_, *signals_, *survey_, trials_.phase());
  std::optional<TrialMesh> best;
  for (int round = 1; round <= most_rounds; ++round) {
    const Estimate estimate =
        model.estimate(trials_.as_judged(mesh), goal_.scheme, u, goal_.accuracy);
    record(estimate, u);
    const bool may_coarsen = round < rounds_that_coarsen;
    if (error_ <= accepted_on_model * goal_.accuracy && (!best || mesh.steps() < best->steps()))
      best = mesh;
    if (best && (!may_coarsen || error_ == 0)) break;
    TrialMesh next = improve(mesh, estimate, may_coarsen ? 0.25 : 1.5);
    if (best && 8 * next.steps() >= 7 * best->steps()) break;
    mesh = std::move(next);
  }
  return best ? *best : mesh;
}

TrialMesh MeshSearch::improve(const TrialMesh& mesh, const Estimate& estimate,
                              double fewest) const {
  const double gain = error_ / (aimed_at * goal_.accuracy);
  if (fewest > 1) fewest = std::min(fewest, std::pow(gain, 1 / estimate.convergence()));
  std::vector<double> divisions = estimate.divisions(gain);
  const auto steps = static_cast<double>(mesh.steps());
  const double wanted = given_->ranks.largest(std::reduce(divisions.begin(), divisions.end()));
  // An estimate on few steps, or of a large error, says little about a far finer mesh.
  if (steps > 2000 && error_ < 0.01) require_steps(wanted);
  const double restraint = 8 * steps / std::max(wanted, 8 * steps);
  for (std::size_t m = 1; m <= mesh.steps(); ++m)
    divisions[m] =
        std::max({std::min(restraint * divisions[m], 32.0), fewest, mesh.step(m) / longest_step_});
  TrialMesh next =
      mesh.divided(divisions, estimate.steepest_grading()).following(corners_).smoothed();
  next.agree(given_->ranks);
  require_steps(static_cast<double>(next.steps()));
  return next;
}

void MeshSearch::persist(TrialMesh& mesh, const std::function<void()>& solve) {
  constexpr int most_tries = 6;
  for (int tries = 1;; ++tries) {
    const bool is_last =
        given_->only_diffuses() || tries == most_tries || 4 * mesh.steps() > goal_.most_steps;
    double failed_at = mesh.time(mesh.steps());
    try {
      return given_->ranks.attempt(solve);
    } catch (const NotConverged& failure) {
      if (is_last) throw;
      failed_at = failure.time();
    } catch (const BlowUp& failure) {
      if (is_last) throw;
      failed_at = failure.time();
    } catch (const InvalidInput& failure) {
      if (is_last || failure.name() != "equation.reaction") throw;
    } catch (const TooLarge&) {
      if (meshes_ == 0) throw;
      give_up(
          "the " + std::to_string(2 * mesh.steps()) +
          " steps that it takes do not fit in memory; keep fewer output.times, or ask for less");
    }
    std::vector<double> divisions(mesh.steps() + 1, 2);
    for (std::size_t m = 1; m <= mesh.steps(); ++m) {
      if (std::abs(mesh.time(m) - failed_at) <= mesh.step(m)) divisions[m] = 8;
    }
    longest_step_ /= 2;
    mesh = mesh.divided(divisions, 3).smoothed();
    mesh.agree(given_->ranks);
  }
}

void MeshSearch::record(const Estimate& estimate, Magnitudes u) {
  ++meshes_;
  error_ = u.relative(estimate.error());
  time_of_error_ = estimate.time_of_error();
}

/// Gives up if a trial mesh has too many steps. Its bisection, which is solved on too, has twice as
/// many.
void MeshSearch::require_steps(double steps) const {
  if (rounding_over(2 * steps) > goal_.accuracy / 2)
    give_up("rounding sets a floor above it, so ask for less");
  if (2 * steps <= static_cast<double>(goal_.most_steps)) return;
  const char* remedy = survey_->has_moving_jump()
                           ? ", smooth the jump that moves over the nodes, or name output.times"
                       : goal_.scheme == Scheme::l1 ? ", or set time.scheme to l2"
                                                    : ", or for a shorter time";
  give_up("it would take about " + to_brief_text(2 * steps) + " steps, where " +
          std::to_string(goal_.most_steps) + " is the most; ask for less" + remedy);
}

void MeshSearch::give_up(const std::string& why) const {
  throw AccuracyNotReached(meshes_, error_, goal_.accuracy, time_of_error_, why);
}

Result solve_to_accuracy(const Discretisation& given, const Options& options) {
  const Stopwatch stopwatch;
  const Time& time = given.problem.time;
  const double accuracy = time.accuracy.value_or(0);
  std::optional<Signals> signals;
  std::optional<Survey> survey;
  const auto survey_at = [&](std::size_t nodes) {
    survey.emplace(signals.emplace(given, nodes), span_of(time), time.breaks,
                   Survey::Effort{512, 300'000, std::max(accuracy / 10, 1e-6)});
  };
  survey_at(128);
  // A moving jump needs a break for each node that it passes. If the survey misses some, the search
  // would go on halving the steps after them for a very long time.
  const bool has_nodes_left = survey->has_moving_jump() && given.domain.size() > 128;
  const bool can_see_all = given.domain.size() <= 512;
  if (has_nodes_left && can_see_all) survey_at(512);
  const std::size_t most_steps =
      has_nodes_left && !can_see_all && options.output_times.empty() ? 1 << 15 : 1 << 21;
  Result result =
      MeshSearch(given, options, *signals, *survey, {accuracy, time.scheme, most_steps}).solve();
  Report& report = result.report;
  report.time.seconds =
      given.ranks.largest(stopwatch.seconds()) - report.seconds.setup - report.seconds.solve;
  report.seconds.solve += report.time.seconds;
  return result;
}

}  // namespace fracheat::detail
