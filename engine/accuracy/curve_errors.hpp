#pragma once

#include <span>
#include <vector>

#include <fracheat/report.hpp>

#include "engine/accuracy/estimate.hpp"
#include "engine/observe/observer.hpp"

namespace fracheat::detail {

/// The nodes at which an accuracy holds for curves. A flux is singular after a break, so the first
/// thousandth of each piece is left out, unless one of the `curve_times` lies in it.
std::vector<bool> nodes_for_curves(const TrialMesh& mesh, std::span<const double> curve_times);

/// Curves as time lines of u, so that one estimate serves both: each is scaled from its own largest
/// magnitude to that of u.
struct ScaledCurves {
  /// They are on the bisection of a mesh with these marked nodes.
  ScaledCurves(const Curves& fine, const std::vector<bool>& marked, const Observer& observer,
               Magnitudes u);

  /// Raises the differences at the marked nodes to those from the curves on the mesh itself.
  void compare(const Curves& coarse, const std::vector<bool>& marked,
               std::span<double> differences) const;

  /// The same for the `times` that the curves of two solves will be interpolated to. Each counts
  /// for the step that it falls in.
  void compare_between_nodes(const Report& coarse, const Report& fine, const Order& order,
                             const std::vector<double>& times, std::span<double> differences) const;

  std::vector<double> factors;
  std::vector<std::vector<double>> lines;
  /// For Magnitudes::curve_share.
  double share = 1;
};

}  // namespace fracheat::detail
