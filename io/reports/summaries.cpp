#include "io/reports/summaries.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <vector>

#include <fmt/core.h>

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

}  // namespace

std::string solve_summary(Report report, std::optional<double> error) {
  report.notes.clear();
  std::ostringstream text;
  text << report;
  if (error) text << fmt::format("max error  {:.3e}\n", *error);
  const Curves& curves = report.curves;
  for (std::size_t c = 0; c < curves.names.size(); ++c)
    text << fmt::format("curve      {} is {:.6g} at t = {:.6g}\n", curves.names[c],
                        curves.values[c].back(), curves.times.back());
  return text.str();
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

}  // namespace fracheat::cli
