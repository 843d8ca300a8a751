#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "io/fit/differences.hpp"

namespace fracheat::cli::fitting {

/// Where a search has ended.
struct Minimum {
  Evaluation at;
  /// By central differences there.
  Jacobian jacobian{};
  std::size_t iterations = 0;
  /// Why it has not converged; empty if it has.
  std::string failure{};
  std::vector<std::string> notes{};
};

/// Minimises the sum of the squared residuals within the bounds, from the first guesses.
[[nodiscard]] Minimum minimise(Model& model, const FitTable& table);

}  // namespace fracheat::cli::fitting
