#include "operators/terms/terms.hpp"

#include <algorithm>
#include <cmath>

#include <fracheat/errors.hpp>

#include "operators/data/sampling.hpp"

namespace fracheat::detail {
namespace {

void check_callable(const std::string& name, const StateFunction& function, bool may_depend_on_u) {
  const auto* in_time = std::get_if<StateFunction::InTime>(&function.form());
  const auto* in_state = std::get_if<StateFunction::InState>(&function.form());
  if ((in_time != nullptr && !*in_time) || (in_state != nullptr && !*in_state))
    throw InvalidInput(name, "empty", "a callable");
  if (in_state != nullptr && !may_depend_on_u)
    throw InvalidInput(name, "a function of u", "one of space and time alone");
}

void check_by_axis(const std::string& name, const std::vector<StateFunction>& list,
                   std::size_t dimension, bool is_diffusivity) {
  if (!list.empty() && list.size() != dimension && !(is_diffusivity && list.size() == 1)) {
    throw InvalidInput(name, "a list of " + std::to_string(list.size()),
                       "a list of " + std::to_string(dimension) + ": one entry for each axis");
  }
  for (const StateFunction& function : list) check_callable(name, function, is_diffusivity);
}

void check_geometry(const Problem& problem) {
  if (problem.geometry == Geometry::cartesian) return;
  const bool is_sphere = problem.geometry == Geometry::spherical;
  if (problem.grid.dimension() > (is_sphere ? 1 : 2)) {
    throw InvalidInput(
        "space.geometry", is_sphere ? "spherical" : "cylindrical",
        is_sphere
            ? "another one where there is a space.y, since x is a sphere's radius"
            : "cartesian where there is a space.z, since x is a cylinder's radius and y its axis");
  }
  if (const double radius = problem.grid.axes()[0][0]; radius < 0)
    throw InvalidInput("the least radius in space.x", radius, "0 or more");
  if (problem.boundary.x_min.kind == Condition::Kind::periodic)
    throw InvalidInput("boundary.x_min", "periodic", "another condition, since x is a radius");
}

void check_condition(const std::string& name, const Condition& condition) {
  using enum Condition::Kind;
  if (condition.kind == periodic) throw InvalidInput(name, "periodic", "another condition");
  if (condition.kind == robin && !(condition.transfer >= 0 && std::isfinite(condition.transfer)))
    throw InvalidInput(name + ".robin", condition.transfer, "finite and 0 or more");
  if (condition.varying_transfer)
    check_callable(name + ".robin", *condition.varying_transfer, false);
  if ((condition.varying_transfer || condition.is_ambient) && condition.kind != robin)
    throw InvalidInput(name, "given a varying k or an ambient value", "Robin's to have one");
  const auto& [value, derivative] = condition.nonlinear_value;
  if (derivative && !value) throw InvalidInput(name, "a derivative alone", "given its value too");
  if (value && condition.kind == dirichlet)
    throw InvalidInput(name, "a Dirichlet value that depends on u", "independent of u");
}

/// So that a forgotten grid does not pass for an ordinary equation.
void check_without_space(const Problem& problem) {
  const auto is_set = [](const Condition* face) {
    return face->kind != Condition::Kind::dirichlet || !Sampler::is_zero(face->value);
  };
  const auto faces = faces_of(problem.boundary);
  if (if_constant(diffusivity_of(problem, 0)) != 1 || !problem.velocity.empty() || problem.active ||
      problem.geometry != Geometry::cartesian ||
      std::any_of(faces.begin(), &faces[walls], is_set) ||
      !std::holds_alternative<double>(problem.initial.form())) {
    throw InvalidInput("space.x", "missing",
                       "a range or a list of nodes where terms vary or act in space");
  }
}

}  // namespace

std::string face_name(std::size_t face) {
  if (face == walls) return "boundary.walls";
  return std::string("boundary.") + "xyz"[face / 2] + (face % 2 == 0 ? "_min" : "_max");
}

std::vector<std::size_t> open_faces(const Problem& problem) {
  std::vector<std::size_t> faces;
  for (std::size_t face = 0; face < 2 * problem.grid.dimension(); ++face) {
    const bool is_centre =
        face == 0 && problem.geometry != Geometry::cartesian && problem.grid.axes()[0][0] == 0;
    if (!is_centre && condition_on(problem, face).kind != Condition::Kind::periodic)
      faces.push_back(face);
  }
  if (problem.active) faces.push_back(walls);
  return faces;
}

StateFunction transfer_of(const Condition& condition) {
  if (condition.kind != Condition::Kind::robin) return 0.0;
  return condition.varying_transfer.value_or(condition.transfer);
}

StateFunction diffusivity_of(const Problem& problem, std::size_t axis) {
  const std::vector<StateFunction>& list = problem.diffusivities;
  const StateFunction* own = list.empty() ? nullptr : &list[std::min(axis, list.size() - 1)];
  const SpaceFunction* steady = own != nullptr ? if_steady(*own) : &problem.diffusivity;
  if (steady == nullptr) return *own;
  const auto* values = std::get_if<std::vector<double>>(&steady->form());
  return values != nullptr ? SpaceFunction(std::span(*values)) : *steady;
}

std::optional<double> if_constant(const SpaceFunction& function) {
  const double* value = std::get_if<double>(&function.form());
  return value != nullptr ? std::optional(*value) : std::nullopt;
}

std::optional<double> if_constant(const StateFunction& function) {
  const SpaceFunction* steady = if_steady(function);
  return steady != nullptr ? if_constant(*steady) : std::nullopt;
}

bool has_flow(const Problem& problem) {
  return std::ranges::any_of(problem.velocity, [](const auto& v) { return if_constant(v) != 0; });
}

std::optional<std::string> nonlinear_key(const Problem& problem) {
  if (problem.nonlinear_source.value) return "equation.source";
  for (const std::size_t face : open_faces(problem)) {
    if (condition_on(problem, face).nonlinear_value.value) return face_name(face);
  }
  return std::nullopt;
}

std::optional<std::string> cause_of_change(const Problem& problem) {
  const auto changes = [](const StateFunction& function) { return if_steady(function) == nullptr; };
  if (std::ranges::any_of(problem.diffusivities, depends_on_u))
    return "equation.diffusivity depends on u";
  if (std::ranges::any_of(problem.diffusivities, changes))
    return "equation.diffusivity depends on t";
  if (std::ranges::any_of(problem.velocity, changes)) return "equation.velocity depends on t";
  for (const std::size_t face : open_faces(problem)) {
    if (changes(transfer_of(condition_on(problem, face))))
      return face_name(face) + ".robin depends on t";
  }
  return std::nullopt;
}

void check_terms(const Problem& problem) {
  const std::size_t dimension = problem.grid.dimension();
  if (dimension == 0) return check_without_space(problem);
  check_geometry(problem);
  check_by_axis("equation.velocity", problem.velocity, dimension, false);
  check_by_axis("equation.diffusivity", problem.diffusivities, dimension, true);
  if (!problem.diffusivities.empty() && if_constant(problem.diffusivity) != 1)
    throw InvalidInput("equation.diffusivity", "given twice",
                       "in Problem::diffusivity or in diffusivities");
  bool is_still = !has_flow(problem);
  for (std::size_t axis = 0; axis < dimension; ++axis)
    is_still = is_still && if_constant(diffusivity_of(problem, axis)) == 0;
  if (is_still) throw InvalidInput("equation.diffusivity", "0", "positive");
  for (const std::size_t face : open_faces(problem))
    check_condition(face_name(face), condition_on(problem, face));
}

}  // namespace fracheat::detail
