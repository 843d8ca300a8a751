#pragma once

#include <optional>
#include <string>

#include <fracheat/matrix_problem.hpp>

#include "operators/space/spatial_operator.hpp"

namespace fracheat::detail {

/// Checks and copies the host's matrices. A stiffness that is not read is left at zero. Throws
/// InvalidInput.
SpatialOperator copy_matrices(const MatrixProblem& problem, bool reads_stiffness);

/// Looks for a stiffness like that of div grad, where -div grad belongs. Throws InvalidInput if a
/// step would then have no sensible solution, and otherwise returns a note.
std::optional<std::string> check_sign(const SpatialOperator& spatial, double least_shift);

/// Whether the stiffness makes a constant grow.
bool has_growth(const SpatialOperator& spatial);

}  // namespace fracheat::detail
