#pragma once

#include <vector>

#include "io/fit/model.hpp"

namespace fracheat::cli::fitting {

/// The derivatives of the residuals by the user's parameters.
struct Jacobian {
  struct Column {
    /// All 0 where the parameter has no effect above the noise, or no difference could be solved.
    Vector slopes{};
    /// Of the difference, with its sign; 0 if none could be solved.
    double step = 0;
  };

  std::vector<Column> columns{};
  /// A column that lies within this angle of the span of others may in truth lie in it.
  double resolution = 0;
};

/// By one-sided differences within the bounds. Each step is sought so that its effect stands out
/// from the solver's noise and is still small; `earlier`, which may be empty, suggests the first.
[[nodiscard]] Jacobian differentiate(Model& model, const std::vector<VariedParameter>& parameters,
                                     const Evaluation& at, const Jacobian& earlier);

/// Makes those differences central where the other side is within the bounds and can be solved.
void make_central(Jacobian& jacobian, Model& model, const std::vector<VariedParameter>& parameters,
                  const Evaluation& at);

}  // namespace fracheat::cli::fitting
