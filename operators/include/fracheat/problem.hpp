#pragma once

#include <functional>

#include <fracheat/boundary.hpp>
#include <fracheat/functions.hpp>
#include <fracheat/grid.hpp>
#include <fracheat/time.hpp>

namespace fracheat {

/// A source that depends on u. Both callables may be called from several threads at once.
struct NonlinearSource {
  using Function = std::function<double(Point, double t, double u)>;

  Function value{};
  /// With respect to u. Without it, a difference quotient serves.
  Function derivative{};
};

/// D^order u - div(diffusivity grad u) + reaction u = source + nonlinear_source on a box, from u =
/// initial.
struct Problem {
  Order order{};
  Grid grid{};
  Time time{};
  SpaceFunction initial = 0.0;
  SpaceTimeFunction source = 0.0;
  /// Positive. A callable is sampled between the nodes, so it may jump on a line of the grid.
  SpaceFunction diffusivity = 1.0;
  /// Sampled likewise.
  SpaceFunction reaction = 0.0;
  Boundary boundary{};
  NonlinearSource nonlinear_source{};
};

}  // namespace fracheat
