#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "engine/accuracy/estimate.hpp"
#include "engine/mesh_solver.hpp"

namespace fracheat::detail {

struct Difference {
  double size = 0;
  std::size_t node = 0;
};
Difference largest_difference(std::span<const double> a, std::span<const double> b,
                              const ForRanges& for_ranges = serially);

/// Solves a problem on one trial mesh after another. All ranks make each call.
class Trials {
 public:
  /// A solution with its estimate.
  struct Verdict {
    Result result;
    Magnitudes magnitudes;
    Estimate estimate;
  };

  /// It refers to the problem.
  Trials(const Discretisation& given, Options options, Scheme scheme, double accuracy);

  /// A rough solve, to learn how large u is.
  Magnitudes pilot(const TrialMesh& mesh);
  /// Solves on the mesh and on its bisection, for a u of about these magnitudes.
  Verdict compare(const TrialMesh& mesh, Magnitudes u);
  Result solve(const TrialMesh& mesh, double tolerance);
  /// With the nodes at which curves count among the kept ones.
  [[nodiscard]] TrialMesh as_judged(const TrialMesh& mesh) const;

  /// For the loops between the solves.
  [[nodiscard]] Phase phase() { return {workspace_.setup, "estimates"}; }

 private:
  /// `share` is its part of the progress that is left.
  Result solve(const TrialMesh& mesh, Options options, double share, Probes& probes);
  [[nodiscard]] Options roughly(double tolerance) const;
  void spread_probes(std::size_t steps);
  [[nodiscard]] Magnitudes measure(const Result& result);
  /// The largest at each kept node.
  std::vector<double> find_differences(const TrialMesh& mesh, const Result& coarse,
                                       const Result& fine);
  [[nodiscard]] Estimate judge(const TrialMesh& mesh, std::span<const double> differences,
                               std::span<const std::vector<double>> curves = {}) const;
  void look_between_values(const TrialMesh& mesh, Estimate& estimate) const;
  void allow_for_growth(const TrialMesh& mesh, Estimate& estimate) const;

  const Discretisation* given_;
  Options options_;
  Scheme scheme_;
  double accuracy_;
  Workspace workspace_;
  Probes probes_;
  /// For a few of the probes, the number of the probe and that of its node.
  std::vector<std::pair<std::size_t, std::size_t>> placed_probes_;
  /// The nodes of this rank at which earlier solutions were worst.
  std::vector<std::size_t> suspects_;
  double progress_ = 0;
};

}  // namespace fracheat::detail
