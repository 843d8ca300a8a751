#include "engine/accuracy/curve_errors.hpp"

#include <algorithm>
#include <cmath>

#include "engine/observe/curves.hpp"
#include "engine/solved_mesh.hpp"

namespace fracheat::detail {

std::vector<bool> nodes_for_curves(const TrialMesh& mesh, std::span<const double> curve_times) {
  const std::vector<double> offsets = mesh.offsets();
  std::vector<bool> marked(mesh.steps() + 1);
  for (std::size_t first = 1, last = 1; first <= mesh.steps(); first = ++last) {
    while (!mesh.is_break(last)) ++last;
    const double origin = mesh.time(first - 1);
    double from = 1e-3 * offsets[last];
    if (!curve_times.empty()) {
      const auto next = std::ranges::upper_bound(curve_times, origin + 1e-9 * offsets[last]);
      from = next == curve_times.end() ? offsets[last] : std::min(*next - origin, offsets[last]);
    }
    // A time between two nodes needs both.
    for (std::size_t m = first; m <= last; ++m)
      marked[m] = offsets[m] >= (curve_times.empty() ? from : from / 2);
  }
  return marked;
}

ScaledCurves::ScaledCurves(const Curves& fine, const std::vector<bool>& marked,
                           const Observer& observer, Magnitudes u)
    : lines(fine.values) {
  for (std::size_t c = 0; c < lines.size(); ++c) {
    double largest = 0;
    for (std::size_t m = 1; m < marked.size(); ++m)
      largest = std::max(largest, marked[m] ? std::abs(lines[c][2 * m]) : 0);
    // If the terms of a curve nearly cancel, its error is relative to their size and not to its
    // own.
    const double reach = observer.gain(c) * u.overall;
    const double scale = std::max({largest, u.floor * reach, 1e-200 * u.scale(), 1e-300});
    if (reach > 0) share = std::min(share, scale / reach);
    factors.push_back(u.scale() / scale);
    for (double& value : lines[c]) value *= factors.back();
    // At the start, a flux lacks what its cells store.
    lines[c][0] = lines[c][1];
  }
}

void ScaledCurves::compare(const Curves& coarse, const std::vector<bool>& marked,
                           std::span<double> differences) const {
  for (std::size_t c = 0; c < lines.size(); ++c) {
    for (std::size_t m = 1; m < marked.size(); ++m) {
      if (marked[m])
        differences[m] =
            std::max(differences[m], std::abs(factors[c] * coarse.values[c][m] - lines[c][2 * m]));
    }
  }
}

void ScaledCurves::compare_between_nodes(const Report& coarse, const Report& fine,
                                         const Order& order, const std::vector<double>& times,
                                         std::span<double> differences) const {
  if (times.empty()) return;
  const auto at_times = [&](const Report& report) {
    return interpolated(report.curves, {order, report.time.mesh->steps, report.time.scheme}, times)
        .values;
  };
  const auto on_coarse = at_times(coarse);
  const auto on_fine = at_times(fine);
  for (std::size_t k = 0; k < times.size(); ++k) {
    double& difference = differences[coarse.time.mesh->steps.step_at(times[k])];
    for (std::size_t c = 0; c < factors.size(); ++c)
      difference = std::max(difference, factors[c] * std::abs(on_coarse[c][k] - on_fine[c][k]));
  }
}

}  // namespace fracheat::detail
