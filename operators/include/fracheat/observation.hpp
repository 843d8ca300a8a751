#pragma once

/// @file
/// Curves: numbers that are computed from u at every step.

#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fracheat/functions.hpp>

namespace fracheat {

/// A face of the box, or the walls of a shape, as in Boundary.
enum class Face { x_min, x_max, y_min, y_max, z_min, z_max, walls };

/// The definition of a curve: one number that is computed from u at every step, to second order in
/// space. Make one with the static functions, and add it to Options::observe.
///
/// A weight is a number, a callable, or a list with a value for each node or each cell. With the
/// host's matrices, a position is the index of an unknown in Point::x, and integrals use the mass
/// matrix.
struct Observation {
  /// The kinds of curve, each described at the function of the same name.
  enum class Kind { point, mean, total, flux, sum };

  /// The name of the curve in Curves.
  std::string name;
  /// The kind of this curve.
  Kind kind = Kind::point;
  /// The position, for point().
  Point at{};
  /// The weight, for mean(), total() and sum().
  SpaceFunction weight = 1.0;
  /// The face, for flux().
  Face face = Face::x_min;

  /// The value of u at a point, interpolated between the nodes.
  static Observation point(std::string name, Point at) {
    return {std::move(name), Kind::point, at};
  }
  /// The integral of `weight * u`, divided by the integral of the weight.
  static Observation mean(std::string name, SpaceFunction weight = 1.0) {
    return {std::move(name), Kind::mean, {}, std::move(weight)};
  }
  /// The integral of `weight * capacity * u`.
  static Observation total(std::string name, SpaceFunction weight = 1.0) {
    return {std::move(name), Kind::total, {}, std::move(weight)};
  }
  /// The total outflow through a face: the integral of `dot(velocity u - diffusivity grad u, n)`.
  static Observation flux(std::string name, Face face) {
    return {std::move(name), Kind::flux, {}, 1.0, face};
  }
  /// The plain sum of `weight * u` over the unknowns of a MatrixProblem.
  static Observation sum(std::string name, SpaceFunction weight) {
    return {std::move(name), Kind::sum, {}, std::move(weight)};
  }
};

/// The values of the observations. Every rank has all of them.
struct Curves {
  /// The times, which all curves share.
  std::vector<double> times{};
  /// The name of each curve.
  std::vector<std::string> names{};
  /// The values, indexed `[curve][time]`.
  std::vector<std::vector<double>> values{};

  /// The values of the curve with this name. Throws InvalidInput if there is none.
  [[nodiscard]] std::span<const double> operator[](std::string_view name) const;
};

}  // namespace fracheat
