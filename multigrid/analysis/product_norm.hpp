#pragma once

#include <Eigen/Core>

#include <span>

#include "multigrid/analysis/two_grid_symbol.hpp"

namespace fracheat::detail {

/// The Euclidean norm of the product of `stages`, first to last, over all time steps. `time` is R,
/// lower triangular. The Lanczos iteration approaches the norm from below, and stops where a step
/// adds less than the share `tolerance`.
[[nodiscard]] double product_norm(std::span<const StageSymbol> stages, const Eigen::MatrixXd& time,
                                  double tolerance);

}  // namespace fracheat::detail
