#pragma once

#include <optional>
#include <utility>

#include <fracheat/functions.hpp>

namespace fracheat {

/// What holds on one face of the box, with n the outward normal. The default is u = 0.
struct Condition {
  enum class Kind { dirichlet, neumann, robin, periodic, flux };

  Kind kind = Kind::dirichlet;
  SpaceTimeFunction value{};
  /// Robin's k, 0 or more.
  double transfer = 0;
  /// In place of that, a k that varies along the face or in time.
  std::optional<StateFunction> varying_transfer{};
  /// Whether Robin's g is k times `value`, which is then the u of the surroundings.
  bool is_ambient = false;
  /// Adds to g, on a face that is neither Dirichlet nor periodic.
  NonlinearSource nonlinear_value{};

  /// u = g.
  static Condition dirichlet(SpaceTimeFunction g) { return {Kind::dirichlet, std::move(g)}; }
  /// diffusivity du/dn = g. A flow carries u through the face besides, here and in Robin's.
  static Condition neumann(SpaceTimeFunction g) { return {Kind::neumann, std::move(g)}; }
  /// diffusivity du/dn + k u = g.
  static Condition robin(double k, SpaceTimeFunction g) { return {Kind::robin, std::move(g), k}; }
  /// diffusivity du/dn = k (surroundings - u).
  static Condition ambient(StateFunction k, SpaceTimeFunction surroundings) {
    return {Kind::robin, std::move(surroundings), 0, std::move(k), true};
  }
  /// The total inflow: (diffusivity grad u - velocity u) . n = g. With g = 0 the face is sealed.
  static Condition flux(SpaceTimeFunction g) { return {Kind::flux, std::move(g)}; }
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
  /// Where the cells of Problem::active meet others.
  Condition walls = Condition::flux(0);

  /// The same condition on every face of the box.
  static Boundary all(const Condition& c) { return {c, c, c, c, c, c}; }
};

}  // namespace fracheat
