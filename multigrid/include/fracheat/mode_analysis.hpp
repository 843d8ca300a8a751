#pragma once

/// @file
/// Predicting how fast multigrid converges.

#include <vector>

#include <fracheat/problem.hpp>

namespace fracheat {

/// The cycle for analyze() to study. The default is the one that the paper analyses.
struct AnalysisOptions {
  /// The number of red-black sweeps before the coarse-grid correction.
  int pre = 1;
  /// The number of sweeps after it. The two factors depend only on `pre + post`, which must be at
  /// least 1.
  int post = 0;
  /// How many of ModeAnalysis::norms to compute. Their cost grows with the square of the steps.
  int powers = 0;
};

/// How fast multigrid waveform relaxation is predicted to converge.
struct ModeAnalysis {
  /// The factor by which one sweep damps the modes that the coarse grid cannot hold.
  double smoothing_factor = 0;
  /// The spectral radius of the two-grid cycle, which W-cycles approach.
  double two_grid_factor = 0;
  /// The Euclidean norms of the powers of the two-grid cycle, over all points and steps.
  /// `norms[k - 1]` is the largest fraction of any error that can remain after k cycles.
  std::vector<double> norms;
  /// For each axis, whether the coarse grid halves it. As in the solver, an axis is left alone if
  /// it has two cells, or if they are sqrt(2) times as long as the other's, or more.
  std::vector<bool> coarsened;
};

/// Predicts the convergence of Method::wrmg by semi-algebraic mode analysis, which uses sine modes
/// in space and exact algebra in time. The initial value, the source and the boundary values play
/// no part.
///
/// The grid must have one or two axes of equal cells, with an even number on each axis that is
/// coarsened. The diffusivity and the reaction must be constants, every face must be Dirichlet, and
/// there must be no nonlinear source. Otherwise it throws InvalidInput, naming the assumption that
/// fails. It also refuses norms that would take more than about a minute, and may throw TooLarge.
[[nodiscard]] ModeAnalysis analyze(const Problem& problem, const AnalysisOptions& options = {});

}  // namespace fracheat
