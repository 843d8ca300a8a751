#include "engine/discretisation.hpp"

#include <utility>

#include "engine/host_matrices.hpp"
#include "engine/methods/choice.hpp"
#include "engine/mpi/message_passing.hpp"
#include "engine/validation.hpp"

namespace fracheat::detail {
namespace {

Domain make_domain(const Problem& problem, const MatrixProblem* matrices, Method method,
                   const Ranks& ranks, Workspace& workspace) {
  const bool takes_slices = method != Method::wrmg;
  if (takes_slices || problem.nonlinear_source.value || ranks.are_several())
    require_host_memory(workspace.device);
  if (matrices != nullptr) {
    // A march leaves the stiffness to the host's solve, but a projection multiplies by it too.
    return Domain(copy_matrices(*matrices, !matrices->solve || method == Method::krylov));
  }
  const auto cut = takes_slices ? Blocks::Cut::between_rows : Blocks::Cut::anywhere;
  return {Stencil(problem, Phase(workspace.setup, "sampling"), ranks, cut), problem.grid};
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
      least_reaction(matrices != nullptr ? 0 : ranks.least(domain.stencil()->reaction.least())),
      grows(matrices != nullptr ? has_growth(*domain.matrices()) : least_reaction < 0) {
  if (matrices == nullptr) check_sizes(domain.stencil()->lattice, problem.boundary, domain.nodes());
  check_sizes(problem.initial, problem.source, domain.nodes());
  // Each rank may know only the breaks of the data in its part.
  std::vector<double>& breaks = problem.time.breaks;
  for (const std::vector<double>& some : ranks.share(std::exchange(breaks, {})))
    breaks.insert(breaks.end(), some.begin(), some.end());
}

bool Discretisation::only_diffuses() const {
  return !is_nonlinear() && !grows &&
         (domain.matrices() == nullptr || domain.matrices()->is_symmetric);
}

bool Discretisation::may_oscillate() const {
  return domain.matrices() != nullptr && !domain.matrices()->is_symmetric &&
         largest_order(problem.order) > 0.6;
}

}  // namespace fracheat::detail
