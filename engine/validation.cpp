#include "engine/validation.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <tuple>

#include <fracheat/errors.hpp>

#include "engine/footprint.hpp"
#include "engine/matrix_input.hpp"
#include "engine/methods/choice.hpp"
#include "engine/mpi/agreement.hpp"
#include "engine/observe/curves.hpp"
#include "operators/data/sampling.hpp"
#include "support/checks.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace fracheat::detail {
namespace {

/// A rank's storage indices must fit in an int, and padding can double their number. The numbers of
/// the points of all ranks must fit in an int too.
constexpr double most_nodes = 1e9;
constexpr double most_nodes_across_ranks = 2e9;

void check_cycle(const Cycle& cycle) {
  require_range("solver.pre", cycle.pre, 0, 100);
  require_range("solver.post", cycle.post, 0, 100);
  if (cycle.pre + cycle.post == 0)
    throw InvalidInput("solver.post", "0", "1 or more where solver.pre is 0");
}

void check_times(const char* name, const std::vector<double>& times, const Time& time) {
  if (times.empty()) return;
  require_increasing(name, times, 1);
  const auto [start, end] = span_of(time);
  // A sum of steps, or a product, can miss either end by rounding.
  const double slack = 1e-12 * (end - start) + 1e-15 * std::max(std::abs(start), std::abs(end));
  for (const double kept : {times.front(), times.back()}) {
    if (kept < start - slack || kept > end + slack) require_range(name, kept, start, end);
  }
}

void check_options(const Options& options, const Order& order, const Time& time) {
  TimeMesh::check(time);
  require_order(order);
  require_fraction("solver.tolerance", options.tolerance);
  require_range("solver.max_iterations", options.max_iterations, 1, 1e9);
  require_range("solver.rank", options.rank, 1, 64);
  require_range("threads", options.threads, 0, 1024);
  require_range("plan_for", options.plan_for, 0, 1024);
  if (options.cycle) check_cycle(*options.cycle);
  check_times("output.times", options.output_times, time);
  check_times("the times of the curves", options.curve_times, time);
  check_observations(options);
  if (const auto key = option_of_wrmg(options);
      key && options.method != Method::automatic && options.method != Method::wrmg) {
    throw InvalidInput("solver.method", options.method == Method::march ? "march" : "krylov",
                       "wrmg or auto where " + *key + " is set");
  }
}

void check_nonlinear(const Problem& problem, const Options& options) {
  const NonlinearSource& source = problem.nonlinear_source;
  if (source.derivative && !source.value) {
    throw InvalidInput("the nonlinear source", "a derivative alone", "given its value too");
  }
  const auto key = nonlinear_key(problem);
  if (!key) return;
  const std::string where = " where " + *key + " depends on u";
  if (options.stop != Stop::error) throw InvalidInput("solver.stop", "residual", "error" + where);
  if (options.guess != Guess::automatic) {
    throw InvalidInput("solver.guess", options.guess == Guess::zero ? "zero" : "random",
                       "auto" + where);
  }
}

}  // namespace

void require_room(const Problem& problem, double nodes, std::size_t steps, Method method,
                  const Options& options, const Ranks& ranks) {
  const auto count = static_cast<double>(steps);
  require_memory(method == Method::wrmg
                     ? bytes_of_wrmg(problem, nodes, count, options, ranks.size())
                     : bytes_of_march(nodes / ranks.size(), count, options),
                 ranks.on_this_machine());
}

void validate(const Problem& problem, const Options& options, const Ranks& ranks) {
  check_options(options, problem.order, problem.time);
  check_terms(problem);
  check_nonlinear(problem, options);
  const auto nodes = static_cast<double>(problem.grid.size());
  require_room(problem, nodes, TimeMesh::check(problem.time).value_or(1),
               choose_method(problem, options, ranks, true), options, ranks);
  if (const double most = ranks.are_several() ? most_nodes_across_ranks : most_nodes;
      nodes > most) {
    throw InvalidInput("space.cells", "a grid of " + to_text(nodes) + " nodes",
                       "a grid of at most " + to_text(most));
  }
  require_agreement(problem, nullptr, options, ranks);
}

void validate(const MatrixProblem& problem, const Options& options, const Ranks& ranks) {
  check_options(options, problem.order, problem.time);
  check_nonlinear({.nonlinear_source = problem.nonlinear_source}, options);
  if (problem.solve) {
    const std::string with = " with the host's linear solve";
    if (options.method == Method::wrmg)
      throw InvalidInput("solver.method", "wrmg", "march, krylov or auto" + with);
    if (const CsrMatrix& stiffness = problem.stiffness;
        options.method == Method::krylov && stiffness.rows > 0 && stiffness.starts.empty() &&
        stiffness.starts64.empty())
      throw InvalidInput("space.stiffness", "a size alone",
                         "given with its entries for krylov, also" + with);
    if (const auto key = option_of_wrmg(options))
      throw InvalidInput(*key, "set", "left out" + with);
  }
  const Problem alike{.order = problem.order,
                      .time = problem.time,
                      .source = problem.source,
                      .nonlinear_source = problem.nonlinear_source};
  require_agreement(alike, &problem, options, ranks);
  check_shapes(problem, ranks);
  const auto rows = static_cast<double>(problem.stiffness.rows);
  require_room(alike, rows * ranks.size(), TimeMesh::check(problem.time).value_or(1),
               choose_method(alike, options, ranks, true), options, ranks);
  require_range(
      ranks.are_several() ? "a rank's rows of space.stiffness" : "the size of space.stiffness",
      rows, 0, most_nodes);
}

void check_sizes(const SpaceFunction& initial, const SpaceTimeFunction& source,
                 const Sites& nodes) {
  check_form("equation.initial", initial, nodes);
  check_form("equation.source", source, nodes);
}

void check_sizes(const Problem& problem, const Boundary& boundary, const Sites& nodes) {
  for (const std::size_t face : open_faces(problem))
    check_form(face_name(face), faces_of(boundary)[face]->value, nodes);
}

void check_new_boundary(const Problem& problem, const Boundary& boundary, const Sites& nodes) {
  if (problem.grid.dimension() == 0)
    throw InvalidInput("boundary", "given", "left out where there is no grid");
  const auto outline = [](const Condition& condition) {
    return std::tuple(condition.kind, if_constant(transfer_of(condition)), condition.is_ambient,
                      condition.nonlinear_value.value != nullptr);
  };
  std::vector<std::size_t> faces = open_faces(problem);
  for (std::size_t face = 0; face < 2 * problem.grid.dimension(); ++face) {
    if (condition_on(problem, face).kind == Condition::Kind::periodic) faces.push_back(face);
  }
  for (const std::size_t face : faces) {
    if (outline(condition_on(problem, face)) == outline(*faces_of(boundary)[face])) continue;
    throw InvalidInput(face_name(face), "of another kind or Robin coefficient",
                       "as it was at set-up but for its value");
  }
  check_sizes(problem, boundary, nodes);
}

void check_reaction(double least, const Caputo& caputo) {
  const double bound = -caputo.diagonal_range().first;
  if (least <= bound) {
    throw InvalidInput("equation.reaction", least,
                       "above " + to_brief_text(bound) + " with steps this long; raise time.steps");
  }
}

void require_host_memory(const Device& device) {
  if (!device.is_host())
    throw InvalidInput(
        "the back end", "kokkos, on a GPU",
        "tbb for a solve by march or krylov, or one that is nonlinear or runs across ranks");
}

}  // namespace fracheat::detail
