#pragma once

#include <algorithm>
#include <cmath>

#include "io/fit/fit_table.hpp"

namespace fracheat::cli::fitting {

/// A parameter as asinh(value / scale). That is linear around 0, which it can reach and cross, and
/// logarithmic far from it, where valleys such as that of D t^order are then straight.
struct Coordinate {
  double scale = 1;

  [[nodiscard]] double of(double value) const { return std::asinh(value / scale); }
  [[nodiscard]] double slope_at(double value) const { return std::hypot(scale, value); }
  [[nodiscard]] double moved(double value, double by) const {
    return by == 0 ? value : scale * std::sinh(of(value) + by);
  }
};

/// `reach` is the change of the parameter that would change the curves by their own size.
inline Coordinate coordinate_for(const VariedParameter& parameter, double value, double reach) {
  const double width = parameter.high - parameter.low;
  const bool has_one_sign = parameter.low >= 0 || parameter.high <= 0;
  const bool is_wide = width > 10 * std::abs(value);
  double scale = std::min(width, has_one_sign && is_wide && value != 0 ? reach / 100 : reach);
  if (parameter.guess != 0)
    scale = std::min(scale, std::max(std::abs(value), std::abs(parameter.guess)));
  return {std::isnormal(scale) ? scale : 1};
}

}  // namespace fracheat::cli::fitting
