#include "io/fit/fit.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <fmt/core.h>

#include <fracheat/errors.hpp>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/json.hpp"
#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/fit/comparison.hpp"
#include "io/results/results.hpp"

namespace fracheat::cli {
namespace {

std::string remark_on(FittedParameter::State state) {
  using enum FittedParameter::State;
  switch (state) {
    case on_lower_bound:
      return "on its lower bound";
    case on_upper_bound:
      return "on its upper bound";
    case no_effect:
      return "has no effect";
    case in_combination:
      return "only in a combination";
    default:
      return "-";
  }
}

/// Six digits, or as many as reach below the standard error.
int digits_of(const FittedParameter& parameter) {
  const double ratio = std::abs(parameter.value) / parameter.standard_error.value_or(0);
  return std::isnormal(ratio) ? std::clamp(static_cast<int>(std::log10(ratio)) + 2, 6, 12) : 6;
}

std::string parameter_rows(const Fit& fit, std::size_t width) {
  std::string text = fmt::format("{:<{}} {:>13} {:>15}   {}\n", "parameter", width, "value",
                                 "standard error", "95% interval");
  for (const FittedParameter& own : fit.parameters) {
    const int digits = digits_of(own);
    text += fmt::format("{:<{}} {:>13.{}g} {:>15}   {}\n", own.name, width, own.value, digits,
                        own.standard_error ? fmt::format("{:.3g}", *own.standard_error) : "-",
                        own.interval ? fmt::format("{:.{}g} to {:.{}g}", own.interval->low,
                                                   digits - 1, own.interval->high, digits - 1)
                                     : remark_on(own.state));
  }
  return text;
}

/// The lower triangle, for the parameters that are determined.
std::string correlation_rows(const Fit& fit, std::size_t width) {
  std::vector<std::size_t> shown;
  for (std::size_t j = 0; j < fit.parameters.size(); ++j) {
    if (fit.parameters[j].correlations[j]) shown.push_back(j);
  }
  if (shown.size() < 2) return "";
  const auto cell = [&](std::size_t column, const std::string& content) {
    const std::size_t own = std::max<std::size_t>(fit.parameters[shown[column]].name.size(), 8);
    return fmt::format(" {:>{}}", content, own);
  };
  std::string text = fmt::format("\n{:<{}}", "correlation", width);
  for (std::size_t k = 0; k + 1 < shown.size(); ++k) text += cell(k, fit.parameters[shown[k]].name);
  for (std::size_t j = 1; j < shown.size(); ++j) {
    const FittedParameter& own = fit.parameters[shown[j]];
    text += fmt::format("\n{:<{}}", own.name, width);
    for (std::size_t k = 0; k < j; ++k)
      text += cell(k, fmt::format("{:.4f}", *own.correlations[shown[k]]));
  }
  return text + '\n';
}

std::string fit_summary(const Fit& fit) {
  std::size_t width = std::string_view("correlation").size();
  for (const FittedParameter& own : fit.parameters) width = std::max(width, own.name.size());
  for (const FittedCurve& own : fit.curves) width = std::max(width, own.data.name.size());

  std::string text = parameter_rows(fit, width) + correlation_rows(fit, width);
  text += fmt::format("\n{:<{}} {:>8} {:>11}   {}\n", "curve", width, "data", "rmse", "residual");
  for (const FittedCurve& own : fit.curves) {
    text += fmt::format("{:<{}} {:>8} {:>11.4g}   {}, {:.3g}{}\n", own.data.name, width,
                        own.data.times.size(), own.rmse, name_of(own.data.residual),
                        own.rms_residual, fit.has_errors ? " times the errors" : "");
  }
  text += fmt::format("\nStandard errors {}: {} {:.4g} with {} degrees of freedom.\n",
                      fit.has_errors ? "come from the given errors" : "are scaled by the residual",
                      fit.has_errors ? "chi-square" : "sum of squares", fit.sum_of_squares,
                      fit.degrees_of_freedom);
  return text + fmt::format("{} after {} iterations, {} solves and {:.2f} s, on {} time steps.\n",
                            fit.failure.empty() ? "Converged" : "Not converged", fit.iterations,
                            fit.solves, fit.seconds, fit.steps);
}

Fit fit_with_progress(const ProblemFile& file, const FitTable& table, ProgressLine line) {
  return fit(file, table, [&](const FitProgress& progress) {
    line.show(fmt::format("iteration {}, {} solves, residual {:.4g}", progress.iterations,
                          progress.solves, progress.rms_residual));
    return true;
  });
}

}  // namespace

void run_fit(const ProblemFile& file, const FitTable& table, const CommonArguments& common,
             const FitArguments& arguments, const Ranks& ranks) {
  const bool writes = !arguments.curves.empty() && ranks.rank() == 0;
  if (writes && lowercase(arguments.curves.extension().native()) != ".csv")
    throw BadFile(arguments.curves, "the name for --curves must end in .csv");
  if (writes) check_result_paths({}, file.inputs, {arguments.curves});

  const Fit result = fit_with_progress(file, table, {"fit", common.quiet});
  print_notes(result.notes);
  std::vector<std::string> notes = file.notes;
  notes.insert(notes.end(), result.notes.begin(), result.notes.end());
  // The values come first, so that a file that cannot be written does not lose them.
  print(common.json ? fit_json(result, notes) : fit_summary(result));
  if (!result.failure.empty()) throw Error("the fit has not converged: " + result.failure);
  if (!writes) return;
  OutputFiles files;
  write_comparison(files.add(arguments.curves), result);
  files.commit();
}

}  // namespace fracheat::cli
