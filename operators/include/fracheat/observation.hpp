#pragma once

#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fracheat/functions.hpp>

namespace fracheat {

enum class Face { x_min, x_max, y_min, y_max, z_min, z_max, walls };

/// One number that is taken from u at every step, to second order in space.
///
/// A weight is a number, a callable, or a list for all nodes or all cells. With a host's matrices,
/// a position is the index of an unknown as Point::x, and integrals are taken with the mass matrix.
struct Observation {
  enum class Kind { point, mean, total, flux, sum };

  std::string name;
  Kind kind = Kind::point;
  Point at{};
  SpaceFunction weight = 1.0;
  Face face = Face::x_min;

  /// u, interpolated between the nodes.
  static Observation point(std::string name, Point at) {
    return {std::move(name), Kind::point, at};
  }
  /// The integral of weight * u over that of the weight.
  static Observation mean(std::string name, SpaceFunction weight = 1.0) {
    return {std::move(name), Kind::mean, {}, std::move(weight)};
  }
  /// The integral of weight * capacity * u.
  static Observation total(std::string name, SpaceFunction weight = 1.0) {
    return {std::move(name), Kind::total, {}, std::move(weight)};
  }
  /// The integral of (velocity u - diffusivity grad u) . n over a face: all that flows out.
  static Observation flux(std::string name, Face face) {
    return {std::move(name), Kind::flux, {}, 1.0, face};
  }
  /// The plain sum of weight * u over a host's unknowns.
  static Observation sum(std::string name, SpaceFunction weight) {
    return {std::move(name), Kind::sum, {}, std::move(weight)};
  }
};

/// What the observations gave. Every rank has all of it.
struct Curves {
  std::vector<double> times{};
  std::vector<std::string> names{};
  /// [curve][time].
  std::vector<std::vector<double>> values{};

  /// Throws InvalidInput for a name that it lacks.
  [[nodiscard]] std::span<const double> operator[](std::string_view name) const;
};

}  // namespace fracheat
