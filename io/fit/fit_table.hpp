#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "io/problem/problem_file.hpp"

namespace fracheat::cli {

struct VariedParameter {
  std::string name;
  /// low <= guess <= high, and the bounds may be infinite.
  double guess = 0;
  double low = 0;
  double high = 0;
};

enum class Residual { absolute, relative, log };

/// The word for it in a problem file.
[[nodiscard]] const char* name_of(Residual residual);

/// The measurements of one curve of [observe]. Their times do not decrease, and lie in the span.
struct DataCurve {
  std::string name;
  Residual residual = Residual::absolute;
  std::vector<double> times{};
  std::vector<double> values{};
  /// The standard deviation of each residual, so a fraction unless they are absolute; or none.
  std::vector<double> errors{};
};

/// What the table [fit] says.
struct FitTable {
  std::vector<VariedParameter> parameters{};
  /// Either all have errors, or none.
  std::vector<DataCurve> curves{};
  std::size_t max_iterations = 100;
  /// What the user should know about the files of the data.
  std::vector<std::string> notes{};

  [[nodiscard]] std::size_t rows() const;
  [[nodiscard]] bool has_errors() const { return !curves.front().errors.empty(); }
};

/// Throws BadFile.
[[nodiscard]] FitTable read_fit_table(const ProblemFile& file);

}  // namespace fracheat::cli
