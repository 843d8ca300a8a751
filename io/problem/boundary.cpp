#include <fmt/format.h>

#include "io/problem/data_reader.hpp"
#include "io/problem/keys.hpp"
#include "io/problem/sections.hpp"
#include "operators/terms/terms.hpp"

namespace fracheat::cli {
namespace {

SpaceTimeFunction on_face(DataReader& data, const Problem& problem, const Entry& entry) {
  if (entry.kind == Entry::Kind::table) return SpaceTimeFunction::sum({{data.in_time(entry)}});
  return data.formula(entry, coordinates_of(problem) + "t").in_space_and_time();
}

/// A condition whose g may depend on u.
Condition inflow(DataReader& data, const Problem& problem, Condition::Kind kind,
                 const Entry& entry) {
  if (entry.kind == Entry::Kind::table) return {kind, on_face(data, problem, entry)};
  const Formula g = data.formula(entry, coordinates_of(problem) + "tu");
  return {.kind = kind, .value = g.in_space_and_time(), .nonlinear_value = g.in_solution()};
}

Condition read_condition(DataReader& data, const Problem& problem, const Entry& entry) {
  if (is_keyword(entry, "periodic")) return Condition::periodic();
  if (entry.kind == Entry::Kind::table)
    check_members(entry, {"dirichlet", "neumann", "flux", "robin", "value", "ambient"});
  const Entry* value = entry.find("value");
  const Entry* ambient = entry.find("ambient");
  const Entry* k = entry.find("robin");
  if (k != nullptr && entry.children.size() == (value != nullptr || ambient != nullptr ? 2 : 1)) {
    if (k->kind == Entry::Kind::table) k->reject("a number, or a formula in quotes");
    const StateFunction transfer = data.coefficient(*k, "t");
    if (ambient != nullptr) return Condition::ambient(transfer, on_face(data, problem, *ambient));
    Condition result = value != nullptr ? inflow(data, problem, Condition::Kind::robin, *value)
                                        : Condition::robin(0, 0.0);
    result.transfer = detail::if_constant(transfer).value_or(0);
    if (!detail::if_constant(transfer)) result.varying_transfer = transfer;
    return result;
  }
  if (entry.children.size() == 1) {
    if (const Entry* g = entry.find("dirichlet"))
      return Condition::dirichlet(on_face(data, problem, *g));
    if (const Entry* g = entry.find("neumann"))
      return inflow(data, problem, Condition::Kind::neumann, *g);
    if (const Entry* g = entry.find("flux"))
      return inflow(data, problem, Condition::Kind::flux, *g);
  }
  entry.reject(R"({ dirichlet = g }, { neumann = g }, { flux = g }, { robin = k, value = g }, )"
               R"({ robin = k, ambient = a } or "periodic")");
}

bool is_sealed(const Condition& condition) {
  return (condition.kind == Condition::Kind::neumann || condition.kind == Condition::Kind::flux) &&
         condition.value.products().empty() && !condition.value.rest() &&
         !condition.nonlinear_value.value;
}

}  // namespace

void read_boundary(Reader& reader, ProblemFile& file) {
  Problem& problem = file.problem;
  DataReader data(reader, file);
  Boundary& boundary = problem.boundary;
  const auto faces = detail::faces_of(boundary);
  const auto entry_of = [&](std::size_t face) {
    return reader.root().find(detail::face_name(face));
  };
  const auto extent_of_face = [&](std::size_t face) {
    Extent extent = extent_of(problem);
    if (face == detail::walls) return extent;
    auto& [low, high] = extent[face / 2];
    low = high = face % 2 == 0 ? low : high;
    return extent;
  };
  if (const Entry* all = reader.root().find("boundary.all")) {
    boundary = Boundary::all(read_condition(data, problem, *all));
    std::vector<Extent> others;
    for (std::size_t face = 0; face < 2 * problem.grid.dimension(); ++face) {
      if (entry_of(face) == nullptr) others.push_back(extent_of_face(face));
    }
    data.hand_over(file, others);
  }
  for (std::size_t face = 0; face < faces.size(); ++face) {
    const Entry* entry = entry_of(face);
    if (entry == nullptr) continue;
    if (face == detail::walls && !problem.active)
      entry->reject("left out, since there is no space.active");
    if (face != detail::walls && face / 2 >= problem.grid.dimension()) {
      entry->reject(fmt::format("left out, since there is no space.{}", variable_names[face / 2]));
    }
    *faces[face] = read_condition(data, problem, *entry);
    const bool is_centre =
        face == 0 && problem.geometry != Geometry::cartesian && problem.grid.axes()[0][0] == 0;
    if (is_centre && !is_sealed(*faces[face]))
      entry->reject("left out, since a radius of 0 has no area and needs no condition");
    data.hand_over(file, {extent_of_face(face)});
  }
}

}  // namespace fracheat::cli
