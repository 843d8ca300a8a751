#pragma once

/// @file
/// Measuring how fast multigrid converges.

#include <fracheat/cycle.hpp>
#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

namespace fracheat {

/// Measures the asymptotic factor by which real multigrid cycles reduce the error. For W-cycles,
/// ModeAnalysis::two_grid_factor predicts it.
///
/// It runs `cycle` on the problem with zero data, from a random first iterate. It takes the
/// threads, back end, compression and progress callback from `options`, and ignores their method,
/// cycle, guess and stopping rule.
///
/// Throws as Solver does, and InvalidInput for a nonlinear source. The other assumptions of
/// analyze() need not hold.
[[nodiscard]] double measure_convergence_factor(Problem problem, const Cycle& cycle,
                                                Options options = {});

}  // namespace fracheat
