#pragma once

#include <fracheat/cycle.hpp>
#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

namespace fracheat {

/// The asymptotic factor by which real cycles reduce the error: the measured counterpart of
/// ModeAnalysis::two_grid_factor, which predicts it for W-cycles.
///
/// Runs `cycle` on the problem with zero data, from a random first iterate. `options` gives the
/// threads, back end, compression and progress callback; its method, cycle, guess and stopping rule
/// are replaced. Throws as Solver does, and InvalidInput for a nonlinear source; it needs none of
/// the analysis's other assumptions.
[[nodiscard]] double measure_convergence_factor(Problem problem, const Cycle& cycle,
                                                Options options = {});

}  // namespace fracheat
