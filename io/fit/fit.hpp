#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <fracheat/grid.hpp>

#include "io/fit/fit_table.hpp"
#include "io/problem/problem_file.hpp"

namespace fracheat::cli {

struct FittedParameter {
  enum class State {
    determined,
    on_lower_bound,
    on_upper_bound,
    no_effect,
    in_combination,  ///< Changes of other parameters can undo a change of this one.
    unknown,         ///< The problem cannot be solved on either side of its value.
  };

  std::string name;
  double value = 0;
  State state = State::determined;
  /// These two are unset unless it is determined. The interval is that of 95%, cut at the bounds.
  std::optional<double> standard_error{};
  std::optional<Interval> interval{};
  /// With each parameter; unset unless both are determined.
  std::vector<std::optional<double>> correlations{};
};

/// The enumerator as a text.
[[nodiscard]] const char* name_of(FittedParameter::State state);

struct FittedCurve {
  DataCurve data;
  /// At each of Fit::times.
  std::vector<double> model{};
  /// The root mean square of model minus data, and that of the weighted residuals.
  double rmse = 0;
  double rms_residual = 0;
};

struct Fit {
  std::vector<FittedParameter> parameters{};
  /// The times of all data, increasing and each once.
  std::vector<double> times{};
  std::vector<FittedCurve> curves{};

  /// Why the search has not converged; empty if it has.
  std::string failure{};
  /// Of model minus data, over all curves.
  double rmse = 0;
  /// Of the weighted residuals: what was minimised.
  double sum_of_squares = 0;
  std::size_t degrees_of_freedom = 0;
  /// Whether the standard errors come from the data's errors, or else from the residual.
  bool has_errors = false;

  std::size_t iterations = 0;
  std::size_t solves = 0;
  std::size_t failed_solves = 0;
  /// Of the last time mesh.
  std::size_t steps = 0;
  double seconds = 0;
  /// What the user should know, besides the notes of the ProblemFile.
  std::vector<std::string> notes{};
};

struct FitProgress {
  std::size_t iterations = 0;
  std::size_t solves = 0;
  /// The root mean square of the weighted residuals at the best point so far.
  double rms_residual = 0;
};

/// Is called between solves, on the thread that called fit. Returns false to cancel.
using FitCallback = std::function<bool(const FitProgress&)>;

/// Fits the parameters that `table` names, with the threads, back end and ranks of file.options.
/// Its solves, which may run side by side, all call file.options.progress.
/// A search that does not converge returns its best values. Throws Cancelled, and where the first
/// guesses cannot be solved BadFile, InvalidInput, TooLarge or Error.
[[nodiscard]] Fit fit(const ProblemFile& file, const FitTable& table,
                      const FitCallback& progress = {});

}  // namespace fracheat::cli
