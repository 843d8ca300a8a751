#pragma once

/// @file
/// A problem on a grid.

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
  cartesian,    ///< x, y and z are lengths along straight axes.
  cylindrical,  ///< x is the radius, and y, if there is one, runs along the axis.
  spherical,    ///< x is the radius, and the only axis.
};

/// A time-fractional equation on a box, with its initial and boundary values. The equation is
///
/// `capacity D^order u + div(velocity u - diffusivity grad u) + reaction u = source`,
///
/// with `nonlinear_source` added to the source. With no grid, it is an ordinary fractional
/// differential equation.
struct Problem {
  /// The time derivative. It must be set.
  Order order{};
  /// The box and its nodes.
  Grid grid{};
  /// The time range, and its steps or accuracy.
  Time time{};
  /// The value of u at the initial time.
  SpaceFunction initial = 0.0;
  /// The part of the source that does not depend on u.
  SpaceTimeFunction source = 0.0;
  /// The diffusivity, which must be 0 or more. A callable is sampled between the nodes, so it may
  /// jump on a grid line.
  SpaceFunction diffusivity = 1.0;
  /// The rate of linear decay, or of growth if it is negative. It is sampled between the nodes too.
  SpaceFunction reaction = 0.0;
  /// The boundary conditions. The default is u = 0 on every face.
  Boundary boundary{};
  /// The part of the source that depends on u.
  NonlinearSource nonlinear_source{};
  /// The factor of the time derivative, such as a porosity. It must be positive, and is sampled
  /// like the reaction.
  SpaceFunction capacity = 1.0;
  /// The velocity, with a component for each axis, or empty for no flow. It may depend on t, but
  /// not on u.
  std::vector<StateFunction> velocity{};
  /// Replaces `diffusivity` by one that may depend on t and u. Give one entry for all axes, or one
  /// for each.
  std::vector<StateFunction> diffusivities{};
  /// What the axes stand for. A radius of 0 needs no condition, so Boundary::x_min is then ignored.
  Geometry geometry = Geometry::cartesian;
  /// Cuts a shape out of the box: the domain is the cells in which this is not 0. A callable is
  /// sampled at the centres of the cells, and a list has a value for each cell. Outside the domain,
  /// other data are ignored and the result is NaN.
  std::optional<SpaceFunction> active{};
};

}  // namespace fracheat
