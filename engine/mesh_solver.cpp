#include "engine/mesh_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fracheat/errors.hpp>

#include "engine/faces.hpp"
#include "engine/matrix_input.hpp"
#include "engine/methods/choice.hpp"
#include "engine/solved_mesh.hpp"
#include "engine/validation.hpp"
#include "operators/data/initial_value.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace fracheat::detail {
namespace {

std::optional<std::string> compression_note(const Options& options, std::size_t steps) {
  const double error = std::pow(3.0, -options.rank);
  if (options.compression != Compression::taylor || steps <= 2 * leaf_size ||
      error <= options.tolerance)
    return std::nullopt;
  return "Taylor blocks of rank " + std::to_string(options.rank) +
         " cannot hold the tolerance; the error may be about " + to_brief_text(error) +
         " of the largest u; raise solver.rank";
}

Report::TimeSteps summarise(const Caputo& caputo) {
  const TimeMesh& mesh = caputo.mesh();
  Report::TimeSteps time{caputo.scheme(), mesh.steps(), mesh.step(1), mesh.step(1)};
  for (std::size_t m = 2; m <= mesh.steps(); ++m) {
    time.shortest = std::min(time.shortest, mesh.step(m));
    time.longest = std::max(time.longest, mesh.step(m));
  }
  return time;
}

}  // namespace

MeshSolver::MeshSolver(const Discretisation& discretisation, Options options, Caputo caputo,
                       std::unique_ptr<Workspace> workspace, std::size_t steps_of_choice)
    : given_(discretisation),
      options_(std::move(options)),
      workspace_(workspace ? std::move(workspace) : std::make_unique<Workspace>(options_)),
      caputo_(std::move(caputo)),
      steps_of_choice_(std::max(steps_of_choice, caputo_.steps())),
      data_times_(caputo_.mesh().data_times()),
      solved_mesh_(std::make_shared<SolvedMesh>(
          SolvedMesh{caputo_.mesh(), anchors_of(given_.problem.time)})),
      solver_{options_,
              caputo_,
              given_.team,
              given_.ranks,
              workspace_->device,
              given_.is_nonlinear(),
              given_.is_nonlinear() || given_.grows,
              workspace_->setup,
              given_.changes() ? &given_.problem : nullptr,
              given_.spare_solver} {
  TaskContext& setup = workspace_->setup;
  setup.steps = {1, caputo_.steps() + 1};
  if (const HostMatrices* matrices = given_.domain.matrices()) {
    sign_note_ = check_sign(*matrices, solver_.least_shift);
  } else {
    check_reaction(given_.least_reaction, caputo_);
  }
  first_ = &integrator(best_method());
  if (given_.is_nonlinear()) {
    linearisation_.emplace(given_.problem, given_.domain, first_->layout(),
                           Phase(setup, "sampling"));
  }
  setup.mark();
  setup_seconds_ = given_.ranks.largest(workspace_->stopwatch.seconds());
}

Result MeshSolver::solve(Probes& probes) {
  Result result{times(), given_.domain.part().size()};
  const std::size_t size = result.times.size() * result.nodes;
  const std::size_t room = std::max(size, first_->room_wanted());
  result.memory = allocate_doubles(room);
  const std::span memory(result.memory.get(), room);
  result.report = solve_into(memory, probes);
  release_pages(memory.subspan(size));
  return result;
}

Report MeshSolver::solve_into(std::span<double> out, Probes& probes) {
  const Stopwatch stopwatch;
  std::optional<Trace>& trace = workspace_->trace;
  // The set-up's trace goes into that of the first solve, unless the set-up ran on more threads
  // than the solve has.
  std::vector<std::size_t> after = std::exchange(workspace_->setup.after, {});
  if (trace && (after.empty() || setup_threads_ > Team::threads())) {
    trace.emplace();
    after.clear();
  }
  TaskContext context = workspace_->make_context(options_, caputo_.steps());
  context.after = std::move(after);
  Report report;
  solve_by_best_method(out, probes, report, context);
  context.mark();
  describe(report);
  report.seconds = {setup_seconds_, given_.ranks.largest(stopwatch.seconds())};
  if (trace) report.trace = trace->take();
  return report;
}

Method MeshSolver::best_method() const {
  if (given_.method == Method::krylov) require_low_rank(given_.problem, given_.domain);
  // A host's own solve is called once a step, unless the host asks for something else.
  const bool projects =
      !given_.hosts_solve && krylov_pays(given_.problem, solver_, given_.domain, steps_of_choice_);
  return projects ? Method::krylov : given_.method;
}

Integrator& MeshSolver::integrator(Method method) {
  std::unique_ptr<Integrator>& known = integrators_[method];
  if (known) return *known;
  auto made = method == Method::wrmg    ? make_waveform_relaxation(solver_, given_.domain)
              : method == Method::march ? make_march(solver_, given_.domain, given_.hosts_solve)
                                        : make_krylov(solver_, given_.domain, given_.hosts_solve);
  given_.ranks.call_roll();  // All ranks keep it, or none does.
  known = std::move(made);
  return *known;
}

void MeshSolver::solve_by_best_method(std::span<double> out, Probes& probes, Report& report,
                                      TaskContext& context) {
  const Method best = best_method();
  if (best == given_.method) return solve_by(best, out, probes, report, context);
  try {
    return solve_by(best, out, probes, report, context);
  } catch (const NotConverged&) {  // The other succeeds, or tells where it fails.
  } catch (const BlowUp&) {
  }
  report = {};
  report.notes.push_back(std::string("krylov could not show that it meets the tolerance, so ") +
                         (given_.method == Method::march ? "march" : "wrmg") + " took over");
  solve_by(given_.method, out, probes, report, context);
}

void MeshSolver::solve_by(Method method, std::span<double> out, Probes& probes, Report& report,
                          TaskContext& context) {
  // A late set-up is part of this solve's trace.
  workspace_->setup = context;
  Integrator& chosen = integrator(method);
  context = workspace_->setup;
  workspace_->setup.after.clear();

  const Problem& problem = given_.problem;
  const Domain& domain = given_.domain;
  const Layout& layout = chosen.layout();
  std::optional<Phase> sampling(std::in_place, context, "sampling");
  auto at_nodes = sample("equation.initial", problem.initial, domain.nodes(),
                         domain.part_nodes(*sampling), *sampling);
  if (domain.stencil() != nullptr)
    weigh_initial_value(problem, *domain.stencil(), at_nodes, *sampling);
  const Buffer<double> initial = domain.at_points(at_nodes, layout, *sampling);
  std::optional<Forcing> forcing;
  if (!Forcing::is_zero(problem)) forcing.emplace(problem, domain, layout, data_times_, *sampling);
  if (linearisation_) linearisation_->check(initial, data_times_.front());
  WindowSolver windows(options_, caputo_, given_.ranks, nonlinear_key(problem).value_or(""),
                       given_.ranks.largest(largest_magnitude(initial, *sampling)));
  probes.lines.clear();
  for (const std::size_t node : probes.nodes)
    probes.lines.emplace_back(caputo_.steps() + 1, at_nodes[node]);
  const Observer* observer =
      given_.observer && !options_.observe.empty() ? &*given_.observer : nullptr;
  probes.sums = observer != nullptr ? observer->sums() : std::span<const NodeSum>();
  probes.sum_lines.assign(probes.sums.size(),
                          std::vector<double>(probes.sums.empty() ? 0 : caputo_.steps() + 1));
  sampling.reset();

  chosen.solve({initial, forcing ? &*forcing : nullptr, linearisation_ ? &*linearisation_ : nullptr,
                out, probes, report, context, windows});
  windows.describe(report);

  context.steps = {1, caputo_.steps() + 1};
  const Phase record(context, "record");
  if (observer != nullptr) report.curves = observer->curves(probes, at_nodes, caputo_);
  const std::size_t nodes = at_nodes.size();
  const std::size_t first = chosen.recorder().first_kept_from(1);
  record.loop(nodes, 4 * light_grain, [&](Range some) {
    for (std::size_t k = 0; k < first; ++k)
      std::copy_n(at_nodes.data() + some.first, some.size(), out.data() + k * nodes + some.first);
  });
  if (domain.stencil() == nullptr) return;
  record_faces(problem, *domain.stencil(), std::span(times()).subspan(first),
               out.subspan(first * nodes), record);
}

void MeshSolver::describe(Report& report) const {
  report.threads =
      options_.backend == Backend::tbb ? Team::threads() : workspace_->device.concurrency();
  const Stencil* stencil = given_.domain.stencil();
  report.unknowns =
      (stencil != nullptr ? stencil->unknowns : given_.domain.size()) * caputo_.steps();
  report.ranks = given_.ranks.size();
  report.time = summarise(caputo_);
  report.time.mesh = solved_mesh_;
  if (const auto& note = caputo_.mesh().note()) report.notes.insert(report.notes.begin(), *note);
  report.notes.insert(report.notes.end(), given_.notes.begin(), given_.notes.end());
  if (sign_note_) report.notes.push_back(*sign_note_);
  if (const auto note = compression_note(options_, caputo_.steps())) report.notes.push_back(*note);
  if (!given_.ranks.allows_threads() && options_.threads != 1) {
    report.notes.emplace_back(
        "MPI runs at MPI_THREAD_SINGLE, so each rank has one thread; start it by "
        "MPI_Init_thread with MPI_THREAD_FUNNELED for more");
  }
}

}  // namespace fracheat::detail
