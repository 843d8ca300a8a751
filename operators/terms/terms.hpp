#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <fracheat/problem.hpp>

namespace fracheat::detail {

// Which terms a problem has.

/// The low and the high face of x, then of y and of z, and then the walls of a mask.
template <class MaybeConstBoundary>
auto faces_of(MaybeConstBoundary& b) {
  return std::array{&b.x_min, &b.x_max, &b.y_min, &b.y_max, &b.z_min, &b.z_max, &b.walls};
}
inline constexpr std::size_t walls = 6;

/// Such as "boundary.x_min".
std::string face_name(std::size_t face);
inline const Condition& condition_on(const Problem& problem, std::size_t face) {
  return *faces_of(problem.boundary)[face];
}
/// The numbers of those faces that bound the domain: neither periodic, nor at a radius of 0.
std::vector<std::size_t> open_faces(const Problem& problem);

/// Robin's k, which is 0 for the other kinds.
StateFunction transfer_of(const Condition& condition);
/// Along one of the grid's axes. It refers to the problem's lists.
StateFunction diffusivity_of(const Problem& problem, std::size_t axis);

/// The function, unless it depends on t or u.
inline const SpaceFunction* if_steady(const StateFunction& function) {
  return std::get_if<SpaceFunction>(&function.form());
}
std::optional<double> if_constant(const SpaceFunction& function);
std::optional<double> if_constant(const StateFunction& function);
inline bool depends_on_u(const StateFunction& function) {
  return std::holds_alternative<StateFunction::InState>(function.form());
}

bool has_flow(const Problem& problem);
/// The key of a source or an inflow that depends on u.
std::optional<std::string> nonlinear_key(const Problem& problem);
/// What makes the spatial operator change during a solve, such as "equation.velocity depends on t".
std::optional<std::string> cause_of_change(const Problem& problem);

/// Throws InvalidInput unless the terms fit the grid and each other. It samples nothing.
void check_terms(const Problem& problem);

}  // namespace fracheat::detail
