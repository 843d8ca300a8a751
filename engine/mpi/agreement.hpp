#pragma once

#include <fracheat/matrix_problem.hpp>
#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

#include "support/ranks.hpp"

namespace fracheat::detail {

/// Throws InvalidInput unless all ranks were given the same meshes, faces, constant coefficients
/// and options. Otherwise they would wait for messages that never come, or solve no one problem.
/// `matrices` is null for a box.
void require_agreement(const Problem& problem, const MatrixProblem* matrices,
                       const Options& options, const Ranks& ranks);

}  // namespace fracheat::detail
