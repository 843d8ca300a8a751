#include "io/fit/differences.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fracheat::cli::fitting {
namespace {

/// The relative step that balances the errors from noise and from curvature.
double relative_step(const Evaluation& at) {
  return at.size > 0 ? 3 * std::sqrt(at.noise / at.size) : 1e-4;
}

Vector slopes_between(const Evaluation& from, const Evaluation& to, double step) {
  Vector slopes(from.residuals.size());
  for (std::size_t i = 0; i < slopes.size(); ++i)
    slopes[i] = (to.residuals[i] - from.residuals[i]) / step;
  return slopes;
}

/// The search for one parameter's step.
class StepSearch {
 public:
  StepSearch(const VariedParameter& parameter, std::size_t index, const Evaluation& at,
             const Jacobian::Column* earlier)
      : parameter_(&parameter),
        index_(index),
        at_(&at),
        value_(at.parameters[index]),
        least_change_(300 * at.noise),
        best_change_(relative_step(at) * at.size),
        column_{Vector(at.residuals.size())} {
    // Nothing tells the size of a parameter that starts from 0.
    longest_ = parameter.guess == 0 ? 1e15 : std::max(std::abs(parameter.guess), 1.0);
    longest_ = std::max(longest_, std::abs(value_));
    length_ = relative_step(at) *
              (value_ != 0 ? std::abs(value_) : std::min(parameter.high - parameter.low, 1.0));
    if (earlier == nullptr || at.size == 0) return;
    if (const double slope = norm(earlier->slopes); slope > 0) {
      length_ = std::min(std::max(length_, 3 * least_change_ / slope), 3 * best_change_ / slope);
    } else {
      was_idle_ = earlier->step != 0;
    }
  }

  [[nodiscard]] bool is_done() const { return is_done_; }
  [[nodiscard]] Jacobian::Column column() && { return std::move(column_); }

  [[nodiscard]] Vector point() const {
    Vector point = at_->parameters;
    const double above = parameter_->high - value_;
    const double below = value_ - parameter_->low;
    const bool goes_up = (above >= std::min(length_, below)) != is_reversed_;
    const double length = std::max(std::min(length_, longest_), 1e-13 * std::abs(value_));
    point[index_] =
        std::clamp(value_ + (goes_up ? length : -length), parameter_->low, parameter_->high);
    return point;
  }

  /// Takes the model at point().
  void take(const std::optional<Evaluation>& there) {
    constexpr int most_tries = 12;
    is_done_ = ++tries_ == most_tries;
    if (!there) return take_failure();
    const double step = there->parameters[index_] - value_;
    Vector slopes = slopes_between(*at_, *there, step);
    const double change = norm(slopes) * std::abs(step);
    if (change <= 10 * at_->noise) {
      if (has_shrunk_ && column_.step != 0) return finish();
      std::ranges::fill(slopes, 0);
    }
    column_ = {std::move(slopes), step};

    if (change <= least_change_ && !has_shrunk_ && std::abs(step) > 0.9 * length_) {
      const double most = was_idle_ || length_ > std::abs(value_) ? 1000 : 30;
      length_ *= change > 0 ? std::min(3 * least_change_ / change, most) : most;
      has_grown_ = true;
    } else if (change > 30 * best_change_ && !has_grown_) {
      length_ *= best_change_ / change;
      has_shrunk_ = true;
    } else {
      finish();
    }
  }

 private:
  void finish() { is_done_ = true; }

  void take_failure() {
    if (column_.step != 0) return finish();
    const bool has_two_sides = parameter_->low < value_ && value_ < parameter_->high;
    is_reversed_ = has_two_sides && !is_reversed_;
    if (is_reversed_) return;
    length_ /= 1000;
    has_shrunk_ = true;
  }

  const VariedParameter* parameter_;
  std::size_t index_;
  const Evaluation* at_;
  double value_;
  /// How much a step should change the residuals, in norm: at least, and ideally.
  double least_change_;
  double best_change_;
  Jacobian::Column column_;
  double length_;
  double longest_;
  int tries_ = 0;
  bool was_idle_ = false;
  bool is_reversed_ = false;
  bool has_grown_ = false;
  bool has_shrunk_ = false;
  bool is_done_ = false;
};

}  // namespace

Jacobian differentiate(Model& model, const std::vector<VariedParameter>& parameters,
                       const Evaluation& at, const Jacobian& earlier) {
  std::vector<StepSearch> searches;
  for (std::size_t j = 0; j < parameters.size(); ++j) {
    searches.emplace_back(parameters[j], j, at,
                          earlier.columns.empty() ? nullptr : &earlier.columns[j]);
  }
  while (!std::ranges::all_of(searches, &StepSearch::is_done)) {
    std::vector<Vector> points;
    for (const StepSearch& search : searches) {
      if (!search.is_done()) points.push_back(search.point());
    }
    const auto results = model.evaluate(points);
    auto result = results.begin();
    for (StepSearch& search : searches) {
      if (!search.is_done()) search.take(*result++);
    }
  }
  Jacobian jacobian{.resolution = std::min(5 * relative_step(at), 3e-3)};
  for (StepSearch& search : searches) jacobian.columns.push_back(std::move(search).column());
  return jacobian;
}

void make_central(Jacobian& jacobian, Model& model, const std::vector<VariedParameter>& parameters,
                  const Evaluation& at) {
  std::vector<Jacobian::Column*> columns;
  std::vector<Vector> points;
  for (std::size_t j = 0; j < parameters.size(); ++j) {
    Jacobian::Column& column = jacobian.columns[j];
    const double other = at.parameters[j] - column.step;
    if (norm(column.slopes) == 0 || other < parameters[j].low || other > parameters[j].high)
      continue;
    columns.push_back(&column);
    points.emplace_back(at.parameters)[j] = other;
  }
  const auto results = model.evaluate(points);
  for (std::size_t k = 0; k < columns.size(); ++k) {
    if (!results[k]) continue;
    const Vector others = slopes_between(at, *results[k], -columns[k]->step);
    Vector& slopes = columns[k]->slopes;
    // A faint effect needs a long step, and its mirror image may reach where the effect is strong.
    // The one-sided difference is then the better one.
    if (norm(others) > 2 * norm(slopes)) continue;
    for (std::size_t i = 0; i < slopes.size(); ++i) slopes[i] = (slopes[i] + others[i]) / 2;
  }
  jacobian.resolution /= 5;
}

}  // namespace fracheat::cli::fitting
