#include <fmt/format.h>

#include "io/problem/data_reader.hpp"
#include "io/problem/keys.hpp"
#include "io/problem/sections.hpp"
#include "operators/terms/terms.hpp"

namespace fracheat::cli {
namespace {

/// The g of a condition, which may depend on `variables` besides the coordinates.
DataReader::Terms face_terms(DataReader& data, const Entry& entry, std::string_view variables) {
  if (is_tabulated(entry)) return {SpaceTimeFunction::sum({{data.in_time(entry)}})};
  DataReader::refuse_bare_file(entry);
  return data.terms(entry, variables, 't');
}

SpaceTimeFunction on_face(DataReader& data, const Entry& entry) {
  return face_terms(data, entry, "t").without_u;
}

/// A condition whose g may depend on u.
Condition inflow(DataReader& data, Condition::Kind kind, const Entry& entry) {
  const DataReader::Terms g = face_terms(data, entry, "tu");
  return {.kind = kind, .value = g.without_u, .nonlinear_value = g.with_u};
}

Condition read_condition(DataReader& data, const Entry& entry) {
  if (is_keyword(entry, "periodic")) return Condition::periodic();
  if (entry.kind == Entry::Kind::table)
    check_members(entry, {"dirichlet", "neumann", "flux", "robin", "value", "ambient"});
  const Entry* value = entry.find("value");
  const Entry* ambient = entry.find("ambient");
  const Entry* k = entry.find("robin");
  if (k != nullptr && entry.children.size() == (value != nullptr || ambient != nullptr ? 2 : 1)) {
    if (k->kind == Entry::Kind::table) k->reject("a number, or a formula in quotes");
    const StateFunction transfer = data.coefficient(*k, "t");
    if (ambient != nullptr) return Condition::ambient(transfer, on_face(data, *ambient));
    Condition result =
        value != nullptr ? inflow(data, Condition::Kind::robin, *value) : Condition::robin(0, 0.0);
    result.transfer = detail::if_constant(transfer).value_or(0);
    if (!detail::if_constant(transfer)) result.varying_transfer = transfer;
    return result;
  }
  if (entry.children.size() == 1) {
    if (const Entry* g = entry.find("dirichlet")) return Condition::dirichlet(on_face(data, *g));
    if (const Entry* g = entry.find("neumann")) return inflow(data, Condition::Kind::neumann, *g);
    if (const Entry* g = entry.find("flux")) return inflow(data, Condition::Kind::flux, *g);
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
    boundary = Boundary::all(read_condition(data, *all));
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
    *faces[face] = read_condition(data, *entry);
    const bool is_centre =
        face == 0 && problem.geometry != Geometry::cartesian && problem.grid.axes()[0][0] == 0;
    if (is_centre && !is_sealed(*faces[face]))
      entry->reject("left out, since a radius of 0 has no area and needs no condition");
    data.hand_over(file, {extent_of_face(face)});
  }
}

}  // namespace fracheat::cli
