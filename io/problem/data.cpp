#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "io/problem/data_files.hpp"
#include "io/problem/keys.hpp"
#include "io/problem/sections.hpp"
#include "operators/terms/terms.hpp"
#include "operators/time/time_mesh.hpp"

namespace fracheat::cli {
namespace {

using detail::span_of;
using Kind = Entry::Kind;

std::string coordinates_of(const Problem& problem) {
  return std::string(variable_names.substr(0, problem.grid.dimension()));
}

bool lists_products(const Entry& entry) {
  return entry.kind == Kind::list || entry.kind == Kind::table;
}

Extent extent_of(const Problem& problem) {
  Extent extent{};
  for (std::size_t a = 0; a < problem.grid.dimension(); ++a) {
    const Axis& axis = problem.grid.axes()[a];
    extent[a] = {axis[0], axis[axis.cells()]};
  }
  extent[time_variable] = span_of(problem.time);
  return extent;
}

/// Reads the data of one problem: numbers, formulas and files.
class DataReader {
 public:
  DataReader(Reader& reader, const ProblemFile& file)
      : reader_(reader), problem_(file.problem), matrices_(file.matrices) {}

  /// Tells the file what has been read since the last call, which holds on these parts of the box.
  void hand_over(ProblemFile& file, const std::vector<Extent>& parts) {
    std::vector<double>& breaks = file.problem.time.breaks;
    breaks.insert(breaks.end(), breaks_.begin(), breaks_.end());
    for (const auto& [key, read] : formulas_) {
      for (const Extent& part : parts) {
        const std::vector<double> found =
            find_breaks(file.formulas.emplace_back(SampledFormula{key, read, part}));
        breaks.insert(breaks.end(), found.begin(), found.end());
      }
    }
    breaks_.clear();
    formulas_.clear();
  }

  Formula any_formula(const Entry& entry, std::string_view variables) {
    Formula read = reader_.formula(entry, variables);
    if (entry.kind == Kind::text) formulas_.emplace_back(entry.key, read);
    return read;
  }

  SpaceFunction in_space(const Entry& entry, Sampling sampling = Sampling::nodes) {
    if (entry.kind != Kind::table) return formula(entry, coordinates_of(problem_)).in_space();
    return matrices_ ? read_vector(reader_, entry, matrices_->stiffness.rows)
                     : read_field(reader_, entry, problem_.grid, sampling);
  }

  std::function<double(double)> in_time(const Entry& entry) {
    if (entry.kind != Kind::table) return formula(entry, "t").in_time();
    const Interval span = span_of(problem_.time);
    Series series = read_series(reader_, entry, span);
    const std::vector<double> found =
        find_breaks(series, span, problem_.time.accuracy.value_or(0.01) / 10);
    breaks_.insert(breaks_.end(), found.begin(), found.end());
    return series;
  }

  SpaceTimeFunction sum_of_products(const Entry& entry) {
    std::vector<SpaceTimeFunction::Product> products;
    for (const Entry* term : entry.as_list()) {
      if (term->kind != Kind::table || term->children.empty() || term->find("file") != nullptr) {
        term->reject("a product { time = ..., space = ... }, whose factors may be files");
      }
      check_members(*term, {"time", "space"});
      const Entry* time = term->find("time");
      const Entry* space = term->find("space");
      products.push_back({time != nullptr ? in_time(*time) : Formula(1).in_time(),
                          space != nullptr ? in_space(*space) : 1.0});
    }
    return SpaceTimeFunction::sum(std::move(products));
  }

  /// `variables` are those that it may depend on besides the coordinates.
  StateFunction coefficient(const Entry& entry, std::string_view variables) {
    if (entry.kind == Kind::table) return in_space(entry, Sampling::nodes_or_cells);
    return formula(entry, coordinates_of(problem_).append(variables)).as_coefficient();
  }

  /// A list with one for each axis. A single one stands for itself.
  std::vector<StateFunction> coefficients(const Entry& entry, std::string_view variables) {
    if (entry.kind == Kind::list && entry.children.size() != problem_.grid.dimension())
      entry.reject(fmt::format("a list of {}: one entry for each axis", problem_.grid.dimension()));
    std::vector<StateFunction> list;
    for (const Entry* member : entry.as_list()) list.push_back(coefficient(*member, variables));
    return list;
  }

  Condition condition(const Entry& entry) {
    if (is_keyword(entry, "periodic")) return Condition::periodic();
    if (entry.kind == Kind::table)
      check_members(entry, {"dirichlet", "neumann", "flux", "robin", "value", "ambient"});
    const Entry* value = entry.find("value");
    const Entry* ambient = entry.find("ambient");
    const Entry* k = entry.find("robin");
    if (k != nullptr && entry.children.size() == (value != nullptr || ambient != nullptr ? 2 : 1)) {
      if (k->kind == Kind::table) k->reject("a number, or a formula in quotes");
      const StateFunction transfer = coefficient(*k, "t");
      if (ambient != nullptr) return Condition::ambient(transfer, on_face(*ambient));
      Condition result =
          value != nullptr ? inflow(Condition::Kind::robin, *value) : Condition::robin(0, 0.0);
      result.transfer = detail::if_constant(transfer).value_or(0);
      if (!detail::if_constant(transfer)) result.varying_transfer = transfer;
      return result;
    }
    if (entry.children.size() == 1) {
      if (const Entry* g = entry.find("dirichlet")) return Condition::dirichlet(on_face(*g));
      if (const Entry* g = entry.find("neumann")) return inflow(Condition::Kind::neumann, *g);
      if (const Entry* g = entry.find("flux")) return inflow(Condition::Kind::flux, *g);
    }
    entry.reject(R"({ dirichlet = g }, { neumann = g }, { flux = g }, { robin = k, value = g }, )"
                 R"({ robin = k, ambient = a } or "periodic")");
  }

 private:
  SpaceTimeFunction on_face(const Entry& entry) {
    if (entry.kind == Kind::table) return SpaceTimeFunction::sum({{in_time(entry)}});
    return formula(entry, coordinates_of(problem_) + "t").in_space_and_time();
  }

  /// A condition whose g may depend on u.
  Condition inflow(Condition::Kind kind, const Entry& entry) {
    if (entry.kind == Kind::table) return {kind, on_face(entry)};
    const Formula g = formula(entry, coordinates_of(problem_) + "tu");
    return {.kind = kind, .value = g.in_space_and_time(), .nonlinear_value = g.in_solution()};
  }

  /// A formula where a file may stand too.
  Formula formula(const Entry& entry, std::string_view variables) {
    const bool names_file = entry.text.ends_with(".csv") || entry.text.ends_with(".npy") ||
                            entry.text.ends_with(".mtx");
    if (names_file || (entry.kind != Kind::number && entry.kind != Kind::text)) {
      entry.reject(R"(a number, a formula in quotes, or { file = "name" })");
    }
    return any_formula(entry, variables);
  }

  Reader& reader_;
  const Problem& problem_;
  const std::optional<Matrices>& matrices_;
  std::vector<std::pair<std::string, Formula>> formulas_;
  std::vector<double> breaks_;
};

Order read_order(Reader& reader) {
  const Entry& root = reader.root();
  std::vector<Order::Term> terms;
  for (const double order : reader.numbers(*root.find("equation.order"))) terms.push_back({order});
  if (const Entry* entry = root.find("equation.weight")) {
    std::vector<double> weights = reader.numbers(*entry);
    if (entry->kind != Kind::list) weights.assign(terms.size(), double{weights.front()});
    if (weights.size() != terms.size()) {
      entry->reject(fmt::format("a list of {}: one weight for each order", terms.size()));
    }
    for (std::size_t i = 0; i < terms.size(); ++i) terms[i].weight = weights[i];
  }
  Order order = Order::sum(std::move(terms));
  const Entry* tempering = root.find("equation.tempering");
  if (tempering == nullptr) return order;
  return tempering->kind == Kind::list ? order.tempered(reader.numbers(*tempering))
                                       : order.tempered(reader.number(*tempering));
}

void read_source(DataReader& data, const Entry& entry, ProblemFile& file) {
  Problem& problem = file.problem;
  if (lists_products(entry)) {
    problem.source = data.sum_of_products(entry);
    return;
  }
  const Formula source = data.any_formula(entry, coordinates_of(problem) + "tu");
  // With matrices, a source is a load and a nonlinear one a rate. One formula cannot be both.
  problem.nonlinear_source = file.matrices ? source.as_nonlinear() : source.in_solution();
  if (!file.matrices || !problem.nonlinear_source.value)
    problem.source = source.in_space_and_time();
}

bool is_sealed(const Condition& condition) {
  return (condition.kind == Condition::Kind::neumann || condition.kind == Condition::Kind::flux) &&
         condition.value.products().empty() && !condition.value.rest() &&
         !condition.nonlinear_value.value;
}

}  // namespace

void read_equation(Reader& reader, ProblemFile& file) {
  const Entry& root = reader.root();
  Problem& problem = file.problem;
  DataReader data(reader, file);
  problem.order = read_order(reader);
  if (const Entry* entry = root.find("equation.initial")) problem.initial = data.in_space(*entry);
  if (const Entry* entry = root.find("equation.reaction")) {
    problem.reaction = data.in_space(*entry, Sampling::nodes_or_cells);
  }
  if (const Entry* entry = root.find("equation.source")) read_source(data, *entry, file);
  if (const Entry* entry = root.find("equation.diffusivity")) {
    problem.diffusivities = data.coefficients(*entry, "tu");
    if (const SpaceFunction* steady = detail::if_steady(problem.diffusivities.front());
        steady != nullptr && problem.diffusivities.size() == 1) {
      problem.diffusivity = *steady;
      problem.diffusivities.clear();
    }
  }
  if (const Entry* entry = root.find("equation.velocity")) {
    if (entry->kind != Kind::list && problem.grid.dimension() > 1)
      entry->reject(fmt::format("a list of {}: one entry for each axis", problem.grid.dimension()));
    problem.velocity = data.coefficients(*entry, "t");
  }
  if (const Entry* entry = root.find("equation.capacity"))
    problem.capacity = data.in_space(*entry, Sampling::nodes_or_cells);
  if (const Entry* entry = root.find("space.active"))
    problem.active = data.in_space(*entry, Sampling::nodes_or_cells);
  read_keyword(root, "space.geometry", problem.geometry,
               {{"cartesian", Geometry::cartesian},
                {"cylindrical", Geometry::cylindrical},
                {"spherical", Geometry::spherical}});
  data.hand_over(file, {extent_of(problem)});
}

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
    boundary = Boundary::all(data.condition(*all));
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
    *faces[face] = data.condition(*entry);
    const bool is_centre =
        face == 0 && problem.geometry != Geometry::cartesian && problem.grid.axes()[0][0] == 0;
    if (is_centre && !is_sealed(*faces[face]))
      entry->reject("left out, since a radius of 0 has no area and needs no condition");
    data.hand_over(file, {extent_of_face(face)});
  }
}

std::optional<SpaceTimeFunction> read_exact(Reader& reader, const ProblemFile& file) {
  const Entry* entry = reader.root().find("equation.exact");
  if (entry == nullptr) return {};
  if (lists_products(*entry)) return DataReader(reader, file).sum_of_products(*entry);
  const Problem& problem = file.problem;
  const Formula exact = reader.formula(*entry, coordinates_of(problem) + "t");

  // The comparison comes after the solve, so try the likeliest places for a singularity now.
  const std::vector<double>& kept = file.options.output_times;
  const Interval span = kept.empty() ? span_of(problem.time) : Interval{kept.front(), kept.back()};
  const std::size_t last = std::max<std::size_t>(problem.grid.size(), 1) - 1;
  for (const double time : {span.low, span.high}) {
    if (problem.active) break;
    if (time < span_of(problem.time).low || time > span_of(problem.time).high) continue;
    for (const std::size_t node : {std::size_t{0}, last / 2, last}) {
      const Point p = file.matrices ? Point{} : problem.grid.point(node);
      if (std::isfinite(exact(p, time))) continue;
      const std::array position{p.x, p.y, p.z};
      std::string place;
      for (std::size_t a = 0; a < problem.grid.dimension(); ++a) {
        place += fmt::format("{} = {}, ", variable_names[a], position[a]);
      }
      entry->reject(fmt::format("finite, and is not at {}t = {}", place, time));
    }
  }
  return exact.in_space_and_time();
}

}  // namespace fracheat::cli
