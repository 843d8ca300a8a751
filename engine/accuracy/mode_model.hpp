#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "engine/accuracy/estimate.hpp"
#include "engine/accuracy/survey.hpp"

namespace fracheat::detail {

/// A stand-in for a problem that costs next to nothing to solve, on which a mesh can be shaped.
///
/// Diffusion is a sum of modes, each with D x + eigenvalue x = a signal. The model has a mode for
/// each signal, and for the start, at eigenvalues all over the spectrum. Each is as strong as the
/// data and the size of u allow, so a mesh that serves them all is likely to serve the problem.
class ModeModel {
 public:
  /// It refers to the problem and the signals. All ranks make each call.
  ModeModel(const Discretisation& given, const Signals& signals, const Survey& survey,
            const ForRanges& for_ranges);

  /// For a solution of these magnitudes, to about a hundredth of this accuracy.
  [[nodiscard]] Estimate estimate(const TrialMesh& mesh, Scheme scheme, Magnitudes u,
                                  double accuracy) const;

 private:
  struct Drive {
    /// None for the start, which drives the modes like a step.
    std::optional<std::size_t> signal;
    /// The most that a unit of it adds to D u at any point.
    double gain;
    /// What it is at the start, which counts as part of that.
    double at_start = 0;
  };

  const Discretisation* given_;
  const Signals* signals_;
  std::vector<Drive> drives_;
  Interval spectrum_{};
};

}  // namespace fracheat::detail
