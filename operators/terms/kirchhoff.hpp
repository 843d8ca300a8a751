#pragma once

#include <algorithm>
#include <cmath>

namespace fracheat::detail {

/// A function's mean over a range of u, and its values at the two ends.
struct MeanOverRange {
  double mean = 0;
  double at_from = 0;
  double at_to = 0;
};

/// Simpson's rule, on halves for as long as the mean is in doubt by more than `tolerance`.
template <class Function>
double adaptive_mean(const Function& f, double from, double to, double at_from, double at_middle,
                     double at_to, double tolerance) {
  const double middle = from + (to - from) / 2;
  const double left = f(from + (middle - from) / 2);
  const double right = f(middle + (to - middle) / 2);
  const double whole = (at_from + 4 * at_middle + at_to) / 6;
  const double halves = (at_from + 4 * left + 2 * at_middle + 4 * right + at_to) / 12;
  if (!(std::abs(halves - whole) > 15 * tolerance + 1e-12 * halves))
    return halves + (halves - whole) / 15;
  return (adaptive_mean(f, from, middle, at_from, left, at_middle, 2 * tolerance) +
          adaptive_mean(f, middle, to, at_middle, right, at_to, 2 * tolerance)) /
         2;
}

/// Kirchhoff's mean of a diffusivity that depends on u. With it, the flux along an edge is exact
/// for a steady state, and does not vanish just because one end is dry.
///
/// The error of the flux is `accuracy` times the flux over a range of u as large as `magnitude`. A
/// range of that size is first cut into pieces, so that the samples do not miss a peak.
template <class Function>
MeanOverRange kirchhoff_mean(const Function& diffusivity, double from, double to, double magnitude,
                             double accuracy) {
  const double at_from = diffusivity(from);
  if (to == from || !std::isfinite(to - from)) return {at_from, at_from, at_from};
  const double share = std::abs(to - from) / std::max(magnitude, std::abs(to - from));
  const int pieces = 1 + static_cast<int>(16 * share);
  accuracy = std::min(accuracy / share, 0.01);

  double sum = 0;
  double at_low = at_from;
  for (int piece = 0; piece < pieces; ++piece) {
    const double low = std::lerp(from, to, piece / static_cast<double>(pieces));
    const double high = std::lerp(from, to, (piece + 1) / static_cast<double>(pieces));
    const double at_middle = diffusivity(low + (high - low) / 2);
    const double at_high = diffusivity(high);
    const double size = std::max({at_low, at_middle, at_high, 1e-300});
    const double bend = (at_low - 2 * at_middle + at_high) / size;
    sum += bend * bend <= accuracy
               ? (at_low + 4 * at_middle + at_high) / 6
               : adaptive_mean(diffusivity, low, high, at_low, at_middle, at_high, accuracy * size);
    at_low = at_high;
  }
  return {std::max(sum / pieces, 0.0), at_from, at_low};
}

}  // namespace fracheat::detail
