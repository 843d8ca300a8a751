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
  if (!(std::abs(halves - whole) > 15 * tolerance)) return halves + (halves - whole) / 15;
  return (adaptive_mean(f, from, middle, at_from, left, at_middle, 2 * tolerance) +
          adaptive_mean(f, middle, to, at_middle, right, at_to, 2 * tolerance)) /
         2;
}

/// Kirchhoff's mean of a diffusivity that depends on u, to a relative `accuracy`. With it, the flux
/// along an edge is exact for a steady state, and does not vanish just because one end is dry.
template <class Function>
MeanOverRange kirchhoff_mean(const Function& diffusivity, double from, double to, double accuracy) {
  const double at_from = diffusivity(from);
  if (to == from) return {at_from, at_from, at_from};
  const double at_middle = diffusivity(from + (to - from) / 2);
  const double at_to = diffusivity(to);
  const double size = std::max({at_from, at_middle, at_to, 1e-300});
  const double bend = (at_from - 2 * at_middle + at_to) / size;
  const double mean = bend * bend <= accuracy ? (at_from + 4 * at_middle + at_to) / 6
                                              : adaptive_mean(diffusivity, from, to, at_from,
                                                              at_middle, at_to, accuracy * size);
  return {std::max(mean, 0.0), at_from, at_to};
}

}  // namespace fracheat::detail
