#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "io/problem/data_reader.hpp"
#include "io/problem/sections.hpp"
#include "operators/terms/terms.hpp"
#include "operators/time/time_mesh.hpp"

namespace fracheat::cli {
namespace {

using detail::span_of;
using Kind = Entry::Kind;

bool lists_products(const Entry& entry) { return entry.kind == Kind::list || is_tabulated(entry); }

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
  DataReader::Terms source = data.terms(entry, "tu");
  problem.source = std::move(source.without_u);
  problem.nonlinear_source = std::move(source.with_u);
}

}  // namespace

void read_equation(Reader& reader, ProblemFile& file) {
  const Entry& root = reader.root();
  Problem& problem = file.problem;
  DataReader data(reader, file);
  problem.order = read_order(reader);
  if (const Entry* entry = root.find("equation.initial"))
    problem.initial = data.as_table(*entry, Sampling::nodes);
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
    problem.active = data.in_space(*entry, Sampling::cells);
  read_keyword(root, "space.geometry", problem.geometry,
               {{"cartesian", Geometry::cartesian},
                {"cylindrical", Geometry::cylindrical},
                {"spherical", Geometry::spherical}});
  data.hand_over(file, {extent_of(problem)});
}

std::optional<SpaceTimeFunction> read_exact(Reader& reader, const ProblemFile& file) {
  const Entry* entry = reader.root().find("equation.exact");
  if (entry == nullptr) return {};
  if (lists_products(*entry)) return DataReader(reader, file).sum_of_products(*entry);
  if (is_function(*entry)) return DataReader(reader, file).terms(*entry, "t").without_u;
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
