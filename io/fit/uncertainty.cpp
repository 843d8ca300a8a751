#include "io/fit/uncertainty.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "io/fit/least_squares.hpp"
#include "io/words.hpp"

namespace fracheat::cli::fitting {
namespace {

using State = FittedParameter::State;

constexpr double normal_quantile = 1.959964;

/// The 97.5% point of Student's distribution: a table, then its series in 1 / freedom.
double student_quantile(std::size_t freedom) {
  constexpr std::array first{12.7062, 4.3027, 3.1824, 2.7764, 2.5706};
  if (freedom <= first.size()) return first[freedom - 1];
  const double x = 1 / static_cast<double>(freedom);
  return normal_quantile + x * (2.372271 + x * (2.822499 + x * (2.555850 + x * 1.589534)));
}

State state_of(const VariedParameter& parameter, double value, const Jacobian::Column& column) {
  if (column.step == 0) return State::unknown;
  if (norm(column.slopes) == 0) return State::no_effect;
  if (value == parameter.low) return State::on_lower_bound;
  return value == parameter.high ? State::on_upper_bound : State::determined;
}

void note_state(Fit& fit, const FittedParameter& parameter) {
  const auto& [name, value, state, error, interval, correlations] = parameter;
  if (state == State::on_lower_bound || state == State::on_upper_bound) {
    fit.notes.push_back(fmt::format(
        "{} sits on its {} bound, {:g}; it has no standard error, and those of the others take it "
        "as fixed",
        name, state == State::on_lower_bound ? "lower" : "upper", value));
  } else if (state == State::no_effect) {
    fit.notes.push_back(fmt::format(
        "{} cannot be determined: at {:g} it has no effect on the curves", name, value));
  } else if (state == State::unknown) {
    fit.notes.push_back(fmt::format(
        "{} cannot be determined: the problem cannot be solved for values near {:g}", name, value));
  } else if (error && *error > std::abs(value)) {
    fit.notes.push_back(fmt::format(
        "{} is poorly determined: its standard error, {:.3g}, exceeds its value", name, *error));
  }
}

void mark_combination(Fit& fit, const Indices& members) {
  std::vector<std::string> names;
  for (const std::size_t j : members) {
    fit.parameters[j].state = State::in_combination;
    names.push_back(fit.parameters[j].name);
  }
  fit.notes.push_back(listing(names, "and") +
                      " cannot be determined: the curves depend only on a combination of them. "
                      "Take one out of fit.vary, or add a curve that tells them apart");
}

}  // namespace

void assess_parameters(Fit& fit, const FitTable& table, const Minimum& minimum) {
  Indices free;
  for (std::size_t j = 0; j < table.parameters.size(); ++j) {
    const double value = minimum.at.parameters[j];
    const State state = state_of(table.parameters[j], value, minimum.jacobian.columns[j]);
    fit.parameters.push_back({table.parameters[j].name, value, state});
    if (state == State::determined) free.push_back(j);
  }
  const LinearFit linear = fit_linear(minimum.jacobian, minimum.at.residuals, free);
  for (const Indices& members : linear.combinations) mark_combination(fit, members);

  const std::size_t freedom = table.rows() - linear.independent.size();
  fit.degrees_of_freedom = freedom;
  const bool has_scale = table.has_errors() || freedom > 0;
  if (!has_scale) {
    fit.notes.emplace_back(
        "there are as many parameters as data, so standard errors need fit.error");
  }
  for (std::size_t j = 0; j < fit.parameters.size(); ++j) {
    FittedParameter& own = fit.parameters[j];
    own.correlations.resize(fit.parameters.size());
    for (std::size_t k = 0; k < fit.parameters.size(); ++k) {
      if (own.state == State::determined && fit.parameters[k].state == State::determined)
        own.correlations[k] = linear.correlations[j][k];
    }
    if (own.state == State::determined && has_scale) {
      const double scale = table.has_errors() ? 1 : norm(minimum.at.residuals) / std::sqrt(freedom);
      own.standard_error = scale * linear.deviations[j];
      const double half =
          *own.standard_error * (table.has_errors() ? normal_quantile : student_quantile(freedom));
      own.interval = Interval{std::max(own.value - half, table.parameters[j].low),
                              std::min(own.value + half, table.parameters[j].high)};
    }
    note_state(fit, own);
  }
}

}  // namespace fracheat::cli::fitting
