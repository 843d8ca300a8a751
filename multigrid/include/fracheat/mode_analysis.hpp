#pragma once

#include <vector>

#include <fracheat/problem.hpp>

namespace fracheat {

struct AnalysisOptions {
  /// Red-black sweeps before and after the coarse grid; at least one in all. The factors depend on
  /// their sum alone. The default is the cycle that the paper analyses, in 1D and 2D.
  int pre = 1;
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
  /// norms[k - 1] is the most that k two-grid cycles can leave of an error, in the Euclidean norm
  /// over all points and steps.
  std::vector<double> norms;
  /// For each axis, whether the coarse grid halves it. As in the solver, an axis is left alone if
  /// it has two cells, or if they are sqrt(2) times as long as the other's, or more.
  std::vector<bool> coarsened;
};

/// Semi-algebraic mode analysis: sine modes in space, and exact algebra in time. The initial value,
/// the source and the boundary values play no part.
///
/// Throws InvalidInput, naming what fails, unless the grid has one or two axes of equal cells, an
/// even number on each that is coarsened; diffusivity and reaction are numbers; every face is
/// Dirichlet; and there is no nonlinear source. It also refuses norms that would take more than
/// about a minute, and throws TooLarge.
[[nodiscard]] ModeAnalysis analyze(const Problem& problem, const AnalysisOptions& options = {});

}  // namespace fracheat
