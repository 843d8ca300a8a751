#pragma once

#include <optional>

#include <fracheat/matrix_problem.hpp>
#include <fracheat/problem.hpp>

#include "io/data/matrix_market.hpp"

namespace fracheat::cli {

/// The matrices that stand in place of a grid.
struct Matrices {
  CsrArrays stiffness;
  std::optional<CsrArrays> mass{};

  /// With the order, the time and the data of `problem`. The result refers to these arrays.
  [[nodiscard]] MatrixProblem with(const Problem& problem) const;
};

}  // namespace fracheat::cli
