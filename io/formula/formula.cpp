#include "io/formula/formula.hpp"

#include <cmath>
#include <utility>
#include <vector>

#include "io/formula/parse.hpp"
#include "io/formula/program.hpp"
#include "io/formula/separate.hpp"
#include "operators/data/steady.hpp"

namespace fracheat::cli {
namespace {

SpaceFunction space_function(const Graph& graph, Graph::Id id) {
  if (graph[id].is_constant()) return graph[id].constant;
  return [program = Program(graph, id)](Point point) { return program(point, 0); };
}

std::function<double(double)> time_function(const Graph& graph, Graph::Id id) {
  if (graph[id].is_constant()) return detail::Steady{graph[id].constant};
  return [program = Program(graph, id)](double time) { return program({}, time); };
}

}  // namespace

Formula::Formula(std::string_view text, const Scope& scope) : root_(parse(text, scope, graph_)) {
  if (const double value = graph_[root_].constant; !std::isfinite(value)) {
    throw BadFormula(std::string("the value is ") + (std::isnan(value) ? "undefined" : "infinite") +
                     ", but must be finite");
  }
}

double Formula::operator()(Point point, double time) const {
  return Program(graph_, root_)(point, time);
}

SpaceFunction Formula::in_space() const { return space_function(graph_, root_); }

std::function<double(double)> Formula::in_time() const { return time_function(graph_, root_); }

SpaceTimeFunction Formula::in_space_and_time() const {
  Graph graph = graph_;
  const Graph::Id root = sort_terms(graph, root_).without_solution;
  if (graph[root].is_constant()) return graph[root].constant;
  const Separation separation = separate(graph, root);
  std::vector<SpaceTimeFunction::Product> products;
  products.reserve(separation.products.size());
  for (const auto [time, space] : separation.products) {
    products.push_back({time_function(graph, time), space_function(graph, space)});
  }
  SpaceTimeFunction::Batch rest;
  if (separation.rest) rest = Program(graph, *separation.rest);
  return SpaceTimeFunction::sum(std::move(products), std::move(rest));
}

StateFunction Formula::as_coefficient() const {
  if (graph_[root_].in_solution) return StateFunction::InState(Program(graph_, root_));
  if (graph_[root_].in_time) return StateFunction::InTime(Program(graph_, root_));
  return in_space();
}

NonlinearSource Formula::as_nonlinear() const {
  if (!graph_[root_].in_solution) return {};
  return {.value = Program(graph_, root_)};
}

NonlinearSource Formula::in_solution() const {
  if (!graph_[root_].in_solution) return {};
  Graph graph = graph_;
  const Graph::Id root = sort_terms(graph, root_).with_solution;
  return {.value = Program(graph, root)};
}

}  // namespace fracheat::cli
