#include "engine/methods/choice.hpp"

#include <algorithm>
#include <variant>

#include <fracheat/errors.hpp>

#include "engine/footprint.hpp"
#include "engine/krylov/products.hpp"
#include "support/memory.hpp"

namespace fracheat::detail {
namespace {

std::optional<std::string> obstacle_to_krylov(const Problem& problem, const Domain& domain) {
  if (const auto key = nonlinear_key(problem)) return *key + " depends on u";
  if (auto cause = cause_of_change(problem)) return cause;
  if (has_flow(problem)) return "equation.velocity makes the operator nonsymmetric";
  if (!Forcing::count_products(problem)) {
    return (problem.source.rest() ? "equation.source" : "a boundary value") +
           std::string(" is no sum of products of a function of t and one of space");
  }
  const HostMatrices* matrices = domain.matrices();
  if (matrices == nullptr) return std::nullopt;
  if (!matrices->rows.is_symmetric) return "space.stiffness is not symmetric";
  if (!matrices->rows.has_symmetric_mass) return "space.mass is not symmetric";
  if (!matrices->has_positive_masses) return "space.mass has a diagonal entry that is not positive";
  return std::nullopt;
}

}  // namespace

std::optional<std::string> option_of_wrmg(const Options& options) {
  if (options.cycle) return "solver.cycle, pre or post";
  if (options.stop != Stop::error) return "solver.stop";
  if (options.guess != Guess::automatic) return "solver.guess";
  return std::nullopt;
}

Method choose_method(const Problem& problem, const Options& options, const Ranks& ranks,
                     bool on_host) {
  if (const auto cause = cause_of_change(problem)) {
    if (options.method == Method::wrmg || options.method == Method::krylov)
      throw InvalidInput("solver.method", options.method == Method::wrmg ? "wrmg" : "krylov",
                         "auto or march where " + *cause);
    if (const auto key = option_of_wrmg(options))
      throw InvalidInput(*key, "set", "left out where " + *cause);
    return Method::march;
  }
  if (options.method != Method::automatic) return options.method;
  if (!on_host || option_of_wrmg(options)) return Method::wrmg;
  // Marching does less work, but one step on a line is too little to share among ranks or threads.
  const std::size_t dimension = problem.grid.dimension();
  if (dimension == 1 && ranks.are_several()) return Method::wrmg;
  if (!options.grain || dimension == 0) return Method::march;
  const double bytes = bytes_of_wrmg(problem, static_cast<double>(problem.grid.size()),
                                     static_cast<double>(TimeMesh::check(problem.time).value_or(1)),
                                     options, ranks.size());
  return ranks.are_several() || fits_in_memory(bytes) ? Method::wrmg : Method::march;
}

void require_low_rank(const Problem& problem, const Domain& domain) {
  if (const auto obstacle = obstacle_to_krylov(problem, domain))
    throw InvalidInput("solver.method", "krylov", "auto, march or wrmg where " + *obstacle);
}

bool krylov_pays(const Problem& problem, const SolverContext& solver, const Domain& domain,
                 std::size_t steps) {
  const Options& options = solver.options;
  if (options.method != Method::automatic || option_of_wrmg(options) || !solver.device.is_host() ||
      (options.grain && domain.stencil() != nullptr))
    return false;
  const double* constant = std::get_if<double>(&problem.initial.form());
  const std::size_t products = Forcing::count_products(problem).value_or(0) +
                               (constant != nullptr && *constant == 0 ? 0 : 1);
  // The first product costs about 64 steps of a march, and each further one 112. Their time lines
  // cost as much as some dozen points. On a line, a march is three or four times as cheap.
  const bool is_line = domain.nodes().dimension == 1;
  const bool is_faster = steps / (is_line ? 3 : 1) + 48 >= 112 * products &&
                         domain.size() >= (is_line ? 128 : 32) * products * products;
  const double nodes = static_cast<double>(domain.nodes().count) / solver.ranks.size();
  const bool pays =
      is_faster && products <= 6 && options.tolerance >= 1e-11 && !solver.can_grow &&
      !obstacle_to_krylov(problem, domain) &&
      fits_in_memory(bytes_of_march(nodes, static_cast<double>(steps), options) +
                         bytes_of_basis(nodes, steps, products, most_vectors(products)),
                     solver.ranks.on_this_machine());
  return !solver.ranks.any(!pays);
}

}  // namespace fracheat::detail
