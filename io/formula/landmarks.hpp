#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <vector>

#include <fracheat/grid.hpp>

#include "io/formula/graph.hpp"

// Samples can miss a pulse or a layer of any width. But a formula that has one is built around it:
// abs(t - 5) < 1e-6 and exp(-((x - 1) / w)^2) each hold a plain part that crosses 0 or peaks there.
// So the parts are searched from the inside out, each with the places that those before it gave.

namespace fracheat::cli {

/// Values of x, y, z and t, and their ranges. A range may be a single value.
using Place = std::array<double, 4>;
using Extent = std::array<Interval, 4>;

/// A formula along a line on which one variable runs.
struct Transect {
  Place through;
  std::size_t variable;
  /// Where a part crosses 0, peaks or changes its branch, in increasing order.
  std::vector<double> landmarks{};
  /// Those at which a part that depends on this variable alone changes its branch.
  std::vector<double> switches{};
  /// The largest finite magnitude at the samples.
  double magnitude = 0;
  /// NaN where the formula has no value.
  std::function<double(double)> value{};
};

/// These increasing positions, with the midpoint between each two of them.
std::vector<double> with_midpoints(const std::vector<double>& positions);

/// The formula along lines in the direction of `variable`, through the landmarks of the other
/// variables. Empty if the formula can have no narrow feature. The search stops after a fraction of
/// a second, so it may miss some.
std::vector<Transect> find_transects(const Graph& graph, Graph::Id root, const Extent& extent,
                                     std::size_t variable);

}  // namespace fracheat::cli
