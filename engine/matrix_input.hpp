#pragma once

#include <optional>
#include <string>

#include <fracheat/matrix_problem.hpp>

#include "operators/ranks/host_matrices.hpp"

namespace fracheat::detail {

// From the host's arrays to HostMatrices, and what those must be like. All ranks make each call.

/// The checks of their sizes, which need no memory. Throws InvalidInput.
void check_shapes(const MatrixProblem& problem, const Ranks& ranks);

/// Checks and copies the host's matrices. A stiffness that is not read is left at zero. Throws
/// InvalidInput.
HostMatrices copy_matrices(const MatrixProblem& problem, bool reads_stiffness, const Ranks& ranks);

/// Looks for a stiffness like that of div grad, where -div grad belongs. Throws InvalidInput if a
/// step would then have no sensible solution, and otherwise returns a note.
std::optional<std::string> check_sign(const HostMatrices& matrices, double least_shift);

/// Whether the stiffness makes a constant grow.
bool has_growth(const HostMatrices& matrices);

}  // namespace fracheat::detail
