#pragma once

#include <fracheat/boundary.hpp>
#include <fracheat/functions.hpp>
#include <fracheat/grid.hpp>
#include <fracheat/time.hpp>

namespace fracheat {

/// D^order u - div(diffusivity grad u) + reaction u = source on a box, from u = initial.
struct Problem {
  Order order{};
  Grid grid{};
  Time time{};
  SpaceFunction initial = 0.0;
  SpaceTimeFunction source = 0.0;
  /// Positive. A callable is sampled at the centres of the cells.
  SpaceFunction diffusivity = 1.0;
  SpaceFunction reaction = 0.0;
  Boundary boundary{};
};

}  // namespace fracheat
