#pragma once

#include <vector>

#include "io/fit/model.hpp"

namespace fracheat::cli::fitting {

/// The derivatives of the residuals by the user's parameters.
struct Jacobian {
  struct Column {
    /// All 0 where the parameter has no effect above the noise, or no difference could be solved.
    Vector slopes{};
    /// The signed step of the finite difference; 0 if no step could be solved.
    double step = 0;
  };

  std::vector<Column> columns{};
  /// The angle below which a column cannot be told from the span of the others.
  double resolution = 0;
};

/// The Jacobian by one-sided differences within the bounds. Each step is chosen to be small, but
/// with an effect well above the solver's noise. The first steps to try come from `earlier`, which
/// may be empty.
[[nodiscard]] Jacobian differentiate(Model& model, const std::vector<VariedParameter>& parameters,
                                     const Evaluation& at, const Jacobian& earlier);

/// Makes those differences central where the other side is within the bounds and can be solved.
void make_central(Jacobian& jacobian, Model& model, const std::vector<VariedParameter>& parameters,
                  const Evaluation& at);

}  // namespace fracheat::cli::fitting
