#pragma once

#include <utility>

#include <fracheat/functions.hpp>

namespace fracheat {

/// What holds on one face of the box, with n the outward normal. The default is u = 0.
struct Condition {
  enum class Kind { dirichlet, neumann, robin, periodic };

  Kind kind = Kind::dirichlet;
  SpaceTimeFunction value{};
  /// Robin's k, 0 or more.
  double transfer = 0;

  /// u = g.
  static Condition dirichlet(SpaceTimeFunction g) { return {Kind::dirichlet, std::move(g)}; }
  /// diffusivity du/dn = g.
  static Condition neumann(SpaceTimeFunction g) { return {Kind::neumann, std::move(g)}; }
  /// diffusivity du/dn + k u = g.
  static Condition robin(double k, SpaceTimeFunction g) { return {Kind::robin, std::move(g), k}; }
  /// Joined to the opposite face, which must be periodic too.
  static Condition periodic() { return {Kind::periodic}; }
};

/// The six faces. Those that a grid lacks are ignored. Where Dirichlet faces meet, the one listed
/// first gives the value.
struct Boundary {
  Condition x_min{};
  Condition x_max{};
  Condition y_min{};
  Condition y_max{};
  Condition z_min{};
  Condition z_max{};

  /// The same condition on every face.
  static Boundary all(const Condition& c) { return {c, c, c, c, c, c}; }
};

}  // namespace fracheat
