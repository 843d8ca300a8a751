#pragma once

#include <functional>
#include <optional>
#include <vector>

#include <fracheat/boundary.hpp>
#include <fracheat/functions.hpp>
#include <fracheat/grid.hpp>
#include <fracheat/time.hpp>

namespace fracheat {

/// What the axes of a grid stand for.
enum class Geometry {
  cartesian,
  cylindrical,  ///< x is the radius, and y, if there is one, runs along the axis.
  spherical,    ///< x is the radius, and the only axis.
};

/// capacity D^order u + div(velocity u - diffusivity grad u) + reaction u = source +
/// nonlinear_source on a box, from u = initial. With no grid, it is an ordinary fractional
/// equation.
struct Problem {
  Order order{};
  Grid grid{};
  Time time{};
  SpaceFunction initial = 0.0;
  SpaceTimeFunction source = 0.0;
  /// 0 or more. A callable is sampled between the nodes, so it may jump on a line of the grid.
  SpaceFunction diffusivity = 1.0;
  /// Sampled likewise.
  SpaceFunction reaction = 0.0;
  Boundary boundary{};
  NonlinearSource nonlinear_source{};
  /// Positive, and sampled like the reaction.
  SpaceFunction capacity = 1.0;
  /// None, or one for each axis. It may depend on t, but not on u.
  std::vector<StateFunction> velocity{};
  /// In place of `diffusivity`: one for all axes, or one for each. They may depend on t and u.
  std::vector<StateFunction> diffusivities{};
  /// A radius of 0 needs no condition, and Boundary::x_min is then ignored.
  Geometry geometry = Geometry::cartesian;
  /// The domain is the cells in which this is not 0. A callable is sampled at their centres, and a
  /// list has a value for each cell. Other data do not count outside, and results are NaN there.
  std::optional<SpaceFunction> active{};
};

}  // namespace fracheat
