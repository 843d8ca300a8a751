#include "io/fit/fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "io/fit/model.hpp"
#include "io/fit/search.hpp"
#include "io/fit/uncertainty.hpp"
#include "io/words.hpp"
#include "support/stopwatch.hpp"

namespace fracheat::cli {
namespace fitting {
namespace {

double root_mean_square(std::span<const double> values) {
  return norm(values) / std::sqrt(values.size());
}

void compare_curves(Fit& fit, const FitTable& table, const Model& model, const Evaluation& at) {
  Vector misses;
  for (const DataCurve& data : table.curves) {
    FittedCurve& curve = fit.curves.emplace_back(FittedCurve{data, at.curves[fit.curves.size()]});
    const auto residuals = std::span(at.residuals).subspan(misses.size(), data.times.size());
    for (std::size_t row = 0; row < data.times.size(); ++row)
      misses.push_back(curve.model[model.index_of(data.times[row])] - data.values[row]);
    curve.rmse = root_mean_square(std::span(misses).last(data.times.size()));
    curve.rms_residual = root_mean_square(residuals);
    if (!fit.failure.empty() || !runs_in_streaks(at, residuals)) continue;
    fit.notes.push_back(fmt::format(
        "the residuals of {} run in streaks, so the standard errors are too small. The model may "
        "not suit the data, or other first guesses may find a better minimum",
        data.name));
  }
  fit.rmse = root_mean_square(misses);
  fit.sum_of_squares = std::pow(norm(at.residuals), 2);
}

/// Standard errors hold only if the weighted residuals all have about the size that was assumed.
void check_weights(Fit& fit, const Evaluation& at) {
  if (fit.degrees_of_freedom < 10 || !fit.failure.empty()) return;
  if (fit.has_errors) {
    const double ratio = norm(at.residuals) / std::sqrt(fit.degrees_of_freedom);
    if (ratio > 0.4 && ratio < 1.7) return;
    fit.notes.push_back(fmt::format(
        "the residuals are {:.3g} times the given errors, on which the standard errors rest",
        ratio));
    return;
  }
  const auto [least, most] =
      std::ranges::minmax_element(fit.curves, {}, &FittedCurve::rms_residual);
  if (most->rms_residual <= 3 * least->rms_residual || norm(at.residuals) < 1e-3 * at.size) return;
  fit.notes.push_back(fmt::format(
      "the residuals of {} are about {:.2g} and those of {} about {:.2g}, but all count alike; "
      "give each curve its error",
      most->data.name, most->rms_residual, least->data.name, least->rms_residual));
}

}  // namespace
}  // namespace fitting

const char* name_of(FittedParameter::State state) {
  constexpr std::array names{"determined", "on_lower_bound", "on_upper_bound",
                             "no_effect",  "in_combination", "unknown"};
  return names.at(static_cast<std::size_t>(state));
}

Fit fit(const ProblemFile& file, const FitTable& table, const FitCallback& progress) {
  const detail::Stopwatch stopwatch;
  fitting::Model model(file, table, progress);
  const fitting::Minimum minimum = fitting::minimise(model, table);

  Fit result{.times = model.times(),
             .failure = minimum.failure,
             .has_errors = table.has_errors(),
             .iterations = minimum.iterations,
             .solves = model.solves(),
             .failed_solves = model.failures(),
             .steps = model.report().time.steps,
             .notes = minimum.notes};
  for (const std::string& note : model.report().notes) {
    if (!has(file.notes, note)) result.notes.push_back(note);
  }
  if (model.failures() > 0) {
    result.notes.push_back(fmt::format("{} of {} solves failed and were passed over, the last {}",
                                       model.failures(), model.solves(), model.last_failure()));
  }
  fitting::assess_parameters(result, table, minimum);
  fitting::compare_curves(result, table, model, minimum.at);
  fitting::check_weights(result, minimum.at);
  result.seconds = stopwatch.seconds();
  return result;
}

}  // namespace fracheat::cli
