#include "engine/discretisation.hpp"

#include <limits>
#include <utility>

#include "engine/matrix_input.hpp"
#include "engine/methods/choice.hpp"
#include "engine/mpi/message_passing.hpp"
#include "engine/validation.hpp"
#include "operators/terms/advection.hpp"
#include "operators/terms/surface.hpp"

namespace fracheat::detail {
namespace {

Domain make_domain(const Problem& problem, const MatrixProblem* matrices, Method method,
                   const Ranks& ranks, Workspace& workspace) {
  const bool takes_slices = method != Method::wrmg;
  if (takes_slices || nonlinear_key(problem) || ranks.are_several())
    require_host_memory(workspace.device);
  if (matrices != nullptr) {
    // A march leaves the stiffness to the host's solve, but a projection multiplies by it too.
    return Domain(copy_matrices(*matrices, !matrices->solve || method == Method::krylov, ranks));
  }
  const auto cut = takes_slices ? Blocks::Cut::between_rows : Blocks::Cut::anywhere;
  return {Stencil(problem, Phase(workspace.setup, "sampling"), ranks, cut), problem.grid};
}

double find_least_reaction(const Stencil& stencil) {
  if (!stencil.mask && stencil.has_uniform_capacity)
    return stencil.ranks.least(stencil.reaction.least() / stencil.capacity.least());
  double least = std::numeric_limits<double>::max();
  for_each_index(stencil.own(), [&](const Index& at) {
    if (stencil.is_unknown(at))
      least = std::min(least, stencil.reaction[at] / stencil.capacity[at]);
  });
  return stencil.unknowns > 0 ? stencil.ranks.least(least) : 0;
}

}  // namespace

Workspace::Workspace(const Options& options)
    : device(options.backend == Backend::tbb ? Device::Kind::serial : Device::Kind::default_space),
      setup{} {
  if (options.trace) trace.emplace();
  setup = make_context(options, 1);
  setup.since = 0;
}

TaskContext Workspace::make_context(const Options& options, std::size_t steps) {
  device.provide_threads(Team::threads(), Team::slots());
  const int threads = options.plan_for > 0 ? options.plan_for : Team::threads();
  return {.queue = {&device, Team::slot()},
          .steps = {1, steps + 1},
          .threads = static_cast<std::size_t>(threads),
          .trace = trace ? &*trace : nullptr,
          .since = trace ? trace->now() : 0};
}

Discretisation::Discretisation(Problem given, const MatrixProblem* matrices, const Options& options,
                               const Team& threads, Workspace& workspace)
    : problem(std::move(given)),
      ranks(ranks_of(options.communicator)),
      team(threads),
      method(choose_method(problem, options, ranks, workspace.device.is_host())),
      hosts_solve(matrices != nullptr ? matrices->solve : nullptr),
      domain(make_domain(problem, matrices, method, ranks, workspace)),
      least_reaction(matrices != nullptr ? 0 : find_least_reaction(*domain.stencil())),
      grows(matrices != nullptr ? has_growth(*domain.matrices()) : least_reaction < 0) {
  if (matrices == nullptr) {
    check_sizes(problem, problem.boundary, domain.nodes());
    for (const auto& note : {peclet_note(domain.stencil()->largest_peclet),
                             staircase_note(problem, *domain.stencil())}) {
      if (note) notes.push_back(*note);
    }
  }
  check_sizes(problem.initial, problem.source, domain.nodes());
  if (!options.observe.empty())
    observer.emplace(options.observe, problem, domain, ranks, Phase(workspace.setup, "sampling"));
  // Each rank may know only the breaks of the data in its part.
  problem.time.breaks = ranks.joined(std::move(problem.time.breaks));
}

bool Discretisation::is_symmetric() const {
  return domain.matrices() != nullptr ? domain.matrices()->rows.is_symmetric
                                      : domain.stencil()->is_symmetric;
}

bool Discretisation::only_diffuses() const {
  return !is_nonlinear() && !grows && is_symmetric() && !changes();
}

bool Discretisation::may_oscillate() const {
  // A flow that runs straight through the box brings nothing back.
  const Stencil* stencil = domain.stencil();
  if (stencil != nullptr && std::ranges::none_of(stencil->lattice.lines, &Line::periodic) &&
      (problem.velocity.size() < 2 ||
       std::ranges::all_of(problem.velocity,
                           [](const StateFunction& v) { return if_constant(v).has_value(); })))
    return false;
  const auto [start, end] = span_of(problem.time);
  return !is_symmetric() && order_over(problem.order, end - start) > 0.6;
}

}  // namespace fracheat::detail
