#include "io/fit/search.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <fmt/core.h>

#include "io/fit/coordinate.hpp"
#include "io/fit/least_squares.hpp"

namespace fracheat::cli::fitting {
namespace {

/// The search is near its end, or has converged, once the Gauss-Newton step is within so many
/// standard errors.
constexpr double near_step = 0.3;
constexpr double final_step = 0.01;
/// The mesh is chosen again once a parameter's Coordinate has moved this far: during the search,
/// and at its end.
constexpr double far_move = 0.5;
constexpr double final_move = 0.02;
constexpr double first_radius = 0.5;
constexpr int most_final_meshes = 3;
constexpr int most_trials = 15;

/// Levenberg-Marquardt steps, projected on the bounds. One-sided differences lead near the minimum,
/// and central ones on a fresh mesh settle it.
class Search {
 public:
  Search(Model& model, const FitTable& table)
      : model_(&model),
        table_(&table),
        best_{model.start()},
        mesh_point_(best_.at.parameters),
        coordinates_(table.parameters.size()) {}

  Minimum run() && {
    linearise();
    while (true) {
      std::string failure;
      if (!is_within(linear_fit(movable()).gain, is_settling_ ? final_step : near_step)) {
        if (best_.iterations >= table_->max_iterations) {
          return give_up(fmt::format("it has reached fit.max_iterations, {}", best_.iterations));
        }
        if (idle_steps_ < 2 && step()) {
          if (mesh_distance() > far_move) choose_mesh();
          linearise();
          continue;
        }
        failure = why_stuck();
      }
      if (final_meshes_ == 0 ||
          (mesh_distance() > final_move && final_meshes_ < most_final_meshes)) {
        settle();
      } else if (!leap()) {
        return finish(std::move(failure));
      }
    }
  }

 private:
  [[nodiscard]] const std::vector<VariedParameter>& parameters() const {
    return table_->parameters;
  }

  [[nodiscard]] LinearFit linear_fit(const Indices& free) const {
    return fit_linear(best_.jacobian, best_.at.residuals, free);
  }

  /// Whether a change of the residuals by this norm stands for so many standard errors at most.
  [[nodiscard]] bool is_within(double change, double standard_errors) const {
    const std::size_t freedom = std::max<std::size_t>(table_->rows() - parameters().size(), 1);
    const double deviation = norm(best_.at.residuals) / std::sqrt(freedom);
    return change <= standard_errors * std::max(deviation, 1000 * best_.at.noise);
  }

  [[nodiscard]] bool leaves_bounds(std::size_t j, double direction) const {
    const double value = best_.at.parameters[j];
    return (value == parameters()[j].low && direction < 0) ||
           (value == parameters()[j].high && direction > 0);
  }

  /// The parameters that have an effect, and that the gradient does not press against a bound.
  [[nodiscard]] Indices movable() const {
    Indices free;
    for (std::size_t j = 0; j < parameters().size(); ++j) {
      const Vector& slopes = best_.jacobian.columns[j].slopes;
      const double length = norm(slopes);
      if (length == 0) continue;
      double descent = 0;
      for (std::size_t i = 0; i < slopes.size(); ++i)
        descent -= slopes[i] / length * best_.at.residuals[i];
      if (!leaves_bounds(j, descent)) free.push_back(j);
    }
    return free;
  }

  /// The Jacobian with respect to the coordinates. A parameter is held, by a column of zeros, if
  /// the step would push it through its bound or if its column depends on the others.
  [[nodiscard]] std::vector<Vector> columns_to_move() const {
    Indices free = movable();
    LinearFit linear;
    do {
      linear = linear_fit(free);
    } while (std::erase_if(free, [&](std::size_t j) { return leaves_bounds(j, linear.step[j]); }));
    std::vector columns(parameters().size(), Vector(table_->rows()));
    for (const std::size_t j : linear.independent) {
      columns[j] = best_.jacobian.columns[j].slopes;
      for (double& slope : columns[j]) slope *= coordinates_[j].slope_at(best_.at.parameters[j]);
    }
    return columns;
  }

  [[nodiscard]] Vector displaced(const Vector& by) const {
    Vector point = best_.at.parameters;
    for (std::size_t j = 0; j < point.size(); ++j) {
      point[j] = std::clamp(coordinates_[j].moved(point[j], by[j]), parameters()[j].low,
                            parameters()[j].high);
    }
    return point;
  }

  /// Returns whether it has found a better point.
  bool step() {
    if (!method_) method_.emplace(best_.at.residuals, parameters().size(), radius_);
    Vector point;
    std::optional<Evaluation> there;
    int trials = 0;
    double length = 0;
    const auto trial = [&](const Vector& displacement, Vector& residuals) {
      length = norm(displacement);
      if (++trials > most_trials || !(length > 1e-12)) return false;
      if (Vector next = displaced(displacement); next != point) {
        point = std::move(next);
        there = std::move(model_->evaluate({point}).front());
      }
      residuals = there ? there->residuals : best_.at.residuals;
      // A point that fails counts as a bad step.
      if (!there) std::ranges::for_each(residuals, [](double& residual) { residual *= 1.2; });
      return true;
    };
    if (!method_->step(columns_to_move(), trial)) {
      method_.reset();
      return false;
    }
    const double gain = gain_at(*there);
    idle_steps_ = gain < last_gain_ && is_within(gain, final_step) ? idle_steps_ + 1 : 0;
    last_gain_ = gain;
    best_.at = std::move(*there);
    ++best_.iterations;
    radius_ = std::clamp(2 * length, 0.1, 3.0);
    return true;
  }

  /// The square root of the fall in the sum of squares, from the best point to `there`.
  [[nodiscard]] double gain_at(const Evaluation& there) const {
    const double before = norm(best_.at.residuals);
    const double ratio = norm(there.residuals) / before;
    return ratio < 1 ? before * std::sqrt(1 - ratio * ratio) : 0;
  }

  /// Why a search that cannot go on has failed. Empty if it is close enough to count as converged.
  [[nodiscard]] std::string why_stuck() const {
    const bool has_met_failures = model_->failures() > failures_before_settling_;
    // The effect of a parameter may fade as it runs off to infinity, which then acts as a bound.
    Indices free = movable();
    const LinearFit linear = linear_fit(free);
    std::erase_if(free, [&](std::size_t j) {
      const double value = best_.at.parameters[j];
      return linear.step[j] * value > 0 &&
             std::abs(linear.step[j]) > 100 * coordinates_[j].slope_at(value);
    });
    const bool has_faded = !has_met_failures && (!free.empty() || is_within(linear.gain, 3));
    if (is_within(has_faded ? linear_fit(free).gain : linear.gain, near_step)) return "";
    return has_met_failures ? "the residual falls towards values that cannot be solved; set bounds "
                              "that keep the search from them"
                            : "no step lowers the residual as its derivatives predict; the curves "
                              "may not be smooth in the parameters, or the guesses too far off";
  }

  /// Where the model misses the data systematically, the minimum may be a local one. This tries
  /// long moves of each parameter alone, and starts again from the best if that is clearly better.
  bool leap() {
    if (best_.iterations >= table_->max_iterations) return false;
    if (!runs_in_streaks(best_.at, best_.at.residuals)) return false;
    std::vector<Vector> points;
    for (std::size_t j = 0; j < parameters().size(); ++j) {
      if (best_.jacobian.columns[j].step == 0) continue;
      for (const double length : {-1.4, -0.7, -0.25, 0.25, 0.7, 1.4}) {
        Vector by(parameters().size());
        by[j] = length;
        Vector point = displaced(by);
        if (point != best_.at.parameters && (points.empty() || point != points.back()))
          points.push_back(std::move(point));
      }
    }
    const auto results = model_->evaluate(points);
    const auto best = std::ranges::max_element(
        results, {}, [&](const auto& there) { return there ? gain_at(*there) : 0; });
    if (best == results.end() || !*best || is_within(gain_at(**best), 1)) return false;
    best_.at = **best;
    ++best_.iterations;
    is_settling_ = has_resolved_tails_ = false;
    final_meshes_ = idle_steps_ = 0;
    radius_ = first_radius;
    method_.reset();
    choose_mesh();
    linearise();
    return true;
  }

  void linearise() {
    model_->announce(best_.iterations, best_.at);
    best_.jacobian = differentiate(*model_, parameters(), best_.at, best_.jacobian);
    if (is_settling_) make_central(best_.jacobian, *model_, parameters(), best_.at);
    for (std::size_t j = 0; j < parameters().size(); ++j) {
      const double reach = best_.at.size / norm(best_.jacobian.columns[j].slopes);
      coordinates_[j] = coordinate_for(parameters()[j], best_.at.parameters[j], reach);
    }
  }

  [[nodiscard]] double mesh_distance() const {
    double distance = 0;
    for (std::size_t j = 0; j < parameters().size(); ++j) {
      const Coordinate& z = coordinates_[j];
      distance = std::max(distance, std::abs(z.of(best_.at.parameters[j]) - z.of(mesh_point_[j])));
    }
    return distance;
  }

  void choose_mesh() {
    if (mesh_point_ == best_.at.parameters) return;
    mesh_point_ = best_.at.parameters;
    stale_mesh_note_.clear();
    if (std::optional<Evaluation> fresh = model_->choose_mesh(mesh_point_)) {
      best_.at = std::move(*fresh);
      method_.reset();
    } else {
      stale_mesh_note_ =
          "the time steps are those of earlier values, so time.accuracy may not hold. Choosing "
          "them anew failed " +
          model_->last_failure();
    }
  }

  /// The accuracy is relative to a curve's peak. This tightens it until a clearly finer mesh
  /// hardly changes the residuals.
  void resolve_tails() {
    while (!has_resolved_tails_ && model_->has_tail()) {
      const std::size_t steps = model_->report().time.steps;
      std::optional<Evaluation> finer = model_->choose_finer_mesh(best_.at.parameters);
      if (!finer) {
        best_.notes.emplace_back(
            "the least data are so far below their curve's peak that the error in time may "
            "matter for them; leave them out, or lower time.accuracy");
        break;
      }
      const double change = distance(best_.at.residuals, finer->residuals);
      best_.at = std::move(*finer);
      method_.reset();
      has_resolved_tails_ =
          is_within(change, near_step) && 2 * model_->report().time.steps > 3 * steps;
    }
  }

  void settle() {
    is_settling_ = true;
    ++final_meshes_;
    failures_before_settling_ = model_->failures();
    idle_steps_ = 0;
    best_.notes.clear();
    choose_mesh();
    resolve_tails();
    linearise();
  }

  Minimum finish(std::string failure) {
    const auto has_effect = [](const Jacobian::Column& column) { return norm(column.slopes) > 0; };
    best_.failure = std::ranges::any_of(best_.jacobian.columns, has_effect)
                        ? std::move(failure)
                        : "no parameter has an effect on the curves here; try other first guesses";
    if (!stale_mesh_note_.empty()) best_.notes.push_back(stale_mesh_note_);
    return std::move(best_);
  }

  Minimum give_up(std::string why) {
    if (!is_settling_ || mesh_distance() > final_move) settle();
    return finish(std::move(why));
  }

  Model* model_;
  const FitTable* table_;
  Minimum best_;
  /// Where the mesh was last chosen.
  Vector mesh_point_;
  std::string stale_mesh_note_;
  std::vector<Coordinate> coordinates_;
  /// It starts afresh, with this radius, when a new mesh has changed the residuals.
  std::optional<LevenbergMarquardt> method_;
  double radius_ = first_radius;
  /// How many steps in a row have gained next to nothing, and less each time.
  int idle_steps_ = 0;
  double last_gain_ = 0;
  bool has_resolved_tails_ = false;
  bool is_settling_ = false;
  int final_meshes_ = 0;
  std::size_t failures_before_settling_ = 0;
};

}  // namespace

Minimum minimise(Model& model, const FitTable& table) { return Search(model, table).run(); }

}  // namespace fracheat::cli::fitting
