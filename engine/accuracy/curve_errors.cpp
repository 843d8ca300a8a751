#include "engine/accuracy/curve_errors.hpp"

#include <algorithm>
#include <cmath>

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
    // A curve in which nearly all cancels is known no better than its terms are.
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

}  // namespace fracheat::detail
