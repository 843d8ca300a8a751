#pragma once

/// @file
/// Boundary conditions.

#include <optional>
#include <utility>

#include <fracheat/functions.hpp>

namespace fracheat {

/// The boundary condition on one face of the box. The default is u = 0. Make others with the static
/// functions, in whose formulas n is the outward normal.
struct Condition {
  /// The kinds of condition, each described at the function of the same name.
  enum class Kind { dirichlet, neumann, robin, periodic, flux };

  /// The kind of this condition.
  Kind kind = Kind::dirichlet;
  /// The right-hand side g.
  SpaceTimeFunction value{};
  /// Robin's k, 0 or more.
  double transfer = 0;
  /// A k that varies along the face or in time, instead of `transfer`.
  std::optional<StateFunction> varying_transfer{};
  /// Whether Robin's g is k times `value`, which is then the u of the surroundings.
  bool is_ambient = false;
  /// A term that depends on u and is added to g. The face may not be Dirichlet or periodic.
  NonlinearSource nonlinear_value{};

  /// Prescribes the value: `u = g`.
  static Condition dirichlet(SpaceTimeFunction g) { return {Kind::dirichlet, std::move(g)}; }
  /// Prescribes the diffusive inflow: `diffusivity du/dn = g`. A flow also carries u through the
  /// face.
  static Condition neumann(SpaceTimeFunction g) { return {Kind::neumann, std::move(g)}; }
  /// Robin's condition: `diffusivity du/dn + k u = g`. A flow also carries u through the face.
  static Condition robin(double k, SpaceTimeFunction g) { return {Kind::robin, std::move(g), k}; }
  /// Exchange with the surroundings: `diffusivity du/dn = k (surroundings - u)`.
  static Condition ambient(StateFunction k, SpaceTimeFunction surroundings) {
    return {Kind::robin, std::move(surroundings), 0, std::move(k), true};
  }
  /// Prescribes the total inflow: `dot(diffusivity grad u - velocity u, n) = g`. With g = 0 the
  /// face is sealed.
  static Condition flux(SpaceTimeFunction g) { return {Kind::flux, std::move(g)}; }
  /// Joins the face to the opposite one, which must be periodic too.
  static Condition periodic() { return {Kind::periodic}; }
};

/// The conditions on the six faces of the box, and on the walls of a shape. Faces that the grid
/// lacks are ignored. Where Dirichlet faces meet, the one listed first gives the value.
struct Boundary {
  Condition x_min{};  ///< The face at the low end of x.
  Condition x_max{};  ///< The face at the high end of x.
  Condition y_min{};  ///< The face at the low end of y.
  Condition y_max{};  ///< The face at the high end of y.
  Condition z_min{};  ///< The face at the low end of z.
  Condition z_max{};  ///< The face at the high end of z.
  /// The walls, where the cells of Problem::active meet inactive ones. They are sealed by default.
  Condition walls = Condition::flux(0);

  /// The same condition on every face of the box.
  static Boundary all(const Condition& c) { return {c, c, c, c, c, c}; }
};

}  // namespace fracheat
