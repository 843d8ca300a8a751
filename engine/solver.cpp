#include <fracheat/solver.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include <fracheat/errors.hpp>

#include "engine/faces.hpp"
#include "engine/host_matrices.hpp"
#include "engine/methods/choice.hpp"
#include "engine/methods/integrator.hpp"
#include "engine/mpi/message_passing.hpp"
#include "engine/parts.hpp"
#include "engine/validation.hpp"
#include "support/checks.hpp"
#include "support/guest.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace fracheat {

using namespace detail;  // NOLINT(google-build-using-namespace)

namespace {

/// A call of the host's, which all ranks make.
template <class Work>
void collectively(const Ranks& ranks, Work work) {
  as_guest([&] { ranks.together(work); });
}

std::optional<std::string> compression_note(const Options& options, std::size_t steps) {
  const double error = std::pow(3.0, -options.rank);
  if (options.compression != Compression::taylor || steps <= 2 * leaf_size ||
      error <= options.tolerance)
    return std::nullopt;
  return "Taylor blocks of rank " + std::to_string(options.rank) +
         " cannot hold the tolerance; the error may be about " + to_brief_text(error) +
         " of the largest u; raise solver.rank";
}

}  // namespace

/// The host's matrices are held as a problem with no grid.
class Solver::Implementation {
 public:
  Implementation(Problem given, Options options, const MatrixProblem* matrices)
      : problem(std::move(given)),
        ranks(ranks_of(options.communicator)),
        options_(std::move(options)),
        team_(ranks.allows_threads() ? options_.threads : 1),
        device_(options_.backend == Backend::tbb ? Device::Kind::serial
                                                 : Device::Kind::default_space) {
    if (options_.trace) trace_.emplace();
    team_.execute([&] {
      const std::size_t steps = TimeMesh::count_steps(problem.time);
      setup_ = make_context(steps);
      setup_.since = 0;
      setup_threads_ = Team::threads();
      set_up(matrices);
      setup_.mark();
    });
    setup_seconds_ = ranks.largest(stopwatch_.seconds());
  }

  [[nodiscard]] const Sites& sites() const { return domain_->nodes(); }
  [[nodiscard]] Part part() const {
    return part_of(domain_->part(), 3 - std::max<std::size_t>(sites().dimension, 1));
  }
  [[nodiscard]] const Communicator& communicator() const { return options_.communicator; }
  [[nodiscard]] const std::vector<double>& times() const { return first_->recorder().times(); }

  [[nodiscard]] std::size_t room_wanted() const { return first_->room_wanted(); }

  Report solve(std::span<double> out) {
    const Stopwatch stopwatch;
    Report report;
    team_.execute([&] {
      // The set-up's records go to the first solve, unless they name threads that it lacks.
      std::vector<std::size_t> after = std::exchange(setup_.after, {});
      if (options_.trace && (after.empty() || setup_threads_ > Team::threads())) {
        trace_.emplace();
        after.clear();
      }
      TaskContext context = make_context(caputo_->steps());
      context.after = std::move(after);
      solve_by_best_method(out, report, context);
      context.mark();
      report.threads = options_.backend == Backend::tbb ? Team::threads() : device_.concurrency();
    });
    report.unknowns = domain_->size() * caputo_->steps();
    report.ranks = ranks.size();
    if (const auto& note = caputo_->mesh().note()) report.notes.insert(report.notes.begin(), *note);
    if (sign_note_) report.notes.push_back(*sign_note_);
    if (const auto note = compression_note(options_, caputo_->steps()))
      report.notes.push_back(*note);
    if (!ranks.allows_threads() && options_.threads != 1) {
      report.notes.emplace_back(
          "MPI runs at MPI_THREAD_SINGLE, so each rank has one thread; start it by "
          "MPI_Init_thread with MPI_THREAD_FUNNELED for more");
    }
    report.seconds = {setup_seconds_, ranks.largest(stopwatch.seconds())};
    if (trace_) report.trace = trace_->take();
    return report;
  }

  Problem problem;
  Ranks ranks;

 private:
  /// For the calling thread, within Team::execute.
  TaskContext make_context(std::size_t steps) {
    device_.provide_threads(Team::threads(), Team::slots());
    const int threads = options_.plan_for > 0 ? options_.plan_for : Team::threads();
    return {.queue = {&device_, Team::slot()},
            .steps = {1, steps + 1},
            .threads = static_cast<std::size_t>(threads),
            .trace = trace_ ? &*trace_ : nullptr,
            .since = trace_ ? trace_->now() : 0};
  }

  void set_up(const MatrixProblem* matrices) {
    caputo_.emplace(problem.order,
                    TimeMesh(problem.time, problem.order, Phase(setup_, "weights and bases")),
                    problem.time.scheme);
    mesh_times_ = caputo_->mesh().times();
    method_ = choose_method(problem, options_, ranks, device_.is_host());
    const bool takes_slices = method_ != Method::wrmg;
    const bool is_nonlinear = problem.nonlinear_source.value != nullptr;
    if (takes_slices || is_nonlinear || ranks.are_several()) require_host_memory(device_);
    const bool grows = matrices != nullptr ? take_matrices(*matrices) : assemble_box(takes_slices);
    check_sizes(problem.initial, problem.source, sites());
    solver_.emplace(SolverContext{options_, *caputo_, team_, ranks, device_, is_nonlinear,
                                  is_nonlinear || grows, setup_});
    first_ = &integrator(best_method());
    if (is_nonlinear)
      linearisation_.emplace(problem.nonlinear_source, *domain_, first_->layout(),
                             Phase(setup_, "sampling"));
  }

  /// For the present data, so that a solve does not depend on those that came before.
  [[nodiscard]] Method best_method() const {
    if (method_ == Method::krylov) require_low_rank(problem, *domain_);
    // A host's own solve is called once a step, unless the host asks for something else.
    return !hosts_solve_ && krylov_pays(problem, *solver_, *domain_) ? Method::krylov : method_;
  }

  /// Sets the method up, if this is its first use.
  Integrator& integrator(Method method) {
    std::unique_ptr<Integrator>& known = integrators_[method];
    if (known) return *known;
    known = method == Method::wrmg    ? make_waveform_relaxation(*solver_, *domain_)
            : method == Method::march ? make_march(*solver_, *domain_, hosts_solve_)
                                      : make_krylov(*solver_, *domain_, hosts_solve_);
    return *known;
  }

  void solve_by_best_method(std::span<double> out, Report& report, TaskContext& context) {
    const auto solve_by = [&](Method method) {
      // A late set-up is part of this solve's trace.
      setup_ = context;
      Integrator& chosen = integrator(method);
      context = setup_;
      setup_.after.clear();
      solve(chosen, out, report, context);
    };
    const Method best = best_method();
    if (best == method_) return solve_by(best);
    try {
      return solve_by(best);
    } catch (const NotConverged&) {  // The other succeeds, or tells where it fails.
    } catch (const BlowUp&) {
    }
    report = {};
    report.notes.push_back(std::string("krylov could not show that it meets the tolerance, so ") +
                           (method_ == Method::march ? "march" : "wrmg") + " took over");
    solve_by(method_);
  }

  /// Both set the domain, and return whether its operator lets the solution grow.
  bool take_matrices(const MatrixProblem& given) {
    // A march leaves the stiffness to the host's solve, but a projection multiplies by it too.
    const bool reads_stiffness = !given.solve || method_ == Method::krylov;
    const SpatialOperator& matrices =
        *domain_.emplace(copy_matrices(given, reads_stiffness)).matrices();
    hosts_solve_ = given.solve;
    sign_note_ = check_sign(matrices, caputo_->diagonal_range().first);
    return has_growth(matrices);
  }

  bool assemble_box(bool takes_slices) {
    const auto cut = takes_slices ? Blocks::Cut::between_rows : Blocks::Cut::anywhere;
    const Stencil& stencil =
        *domain_.emplace(Stencil(problem, Phase(setup_, "sampling"), ranks, cut), problem.grid)
             .stencil();
    check_sizes(stencil.lattice, problem.boundary, sites());
    const double least_reaction = ranks.least(stencil.reaction.least());
    check_reaction(least_reaction, *caputo_);
    return least_reaction < 0;
  }

  void solve(Integrator& method, std::span<double> out, Report& report, TaskContext& context) {
    const Layout& layout = method.layout();
    std::optional<Phase> sampling(std::in_place, context, "sampling");
    const auto at_nodes = sample("equation.initial", problem.initial, sites(),
                                 domain_->part_nodes(*sampling), *sampling);
    const Buffer<double> initial = domain_->at_points(at_nodes, layout, *sampling);
    std::optional<Forcing> forcing;
    if (!Forcing::is_zero(problem))
      forcing.emplace(problem, *domain_, layout, std::span(mesh_times_).subspan(1), *sampling);
    if (linearisation_) linearisation_->check(initial, mesh_times_[1]);
    WindowSolver windows(options_, *caputo_, ranks, linearisation_.has_value(),
                         ranks.largest(largest_magnitude(initial, *sampling)));
    sampling.reset();

    method.solve({initial, forcing ? &*forcing : nullptr,
                  linearisation_ ? &*linearisation_ : nullptr, out, report, context, windows});
    windows.describe(report);

    context.steps = {1, mesh_times_.size()};
    const Phase record(context, "record");
    const std::size_t nodes = at_nodes.size();
    const std::size_t first = method.recorder().first_kept_from(1);
    record.loop(nodes, 4 * light_grain, [&](Range some) {
      for (std::size_t k = 0; k < first; ++k)
        std::copy_n(at_nodes.data() + some.first, some.size(), out.data() + k * nodes + some.first);
    });
    if (domain_->stencil() == nullptr) return;
    record_faces(problem, *domain_->stencil(), std::span(times()).subspan(first),
                 out.subspan(first * nodes), record);
  }

  Stopwatch stopwatch_;
  double setup_seconds_ = 0;
  Options options_;
  Team team_;
  Device device_;
  std::optional<Trace> trace_;
  TaskContext setup_{};
  int setup_threads_ = 1;
  std::optional<Caputo> caputo_;
  std::vector<double> mesh_times_;
  std::optional<Domain> domain_;
  std::optional<std::string> sign_note_;
  std::optional<Linearisation> linearisation_;
  MatrixProblem::Solve hosts_solve_;
  std::optional<SolverContext> solver_;
  /// As choose_method gives it.
  Method method_ = Method::automatic;
  std::map<Method, std::unique_ptr<Integrator>> integrators_;
  /// The one that was set up with the solver.
  const Integrator* first_ = nullptr;
};

Solver::Solver(Problem problem, Options options) {
  const Ranks ranks = ranks_of(options.communicator);
  collectively(ranks, [&] {
    validate(problem, options, ranks);
    implementation_ =
        std::make_unique<Implementation>(std::move(problem), std::move(options), nullptr);
  });
}

Solver::Solver(MatrixProblem problem, Options options) {
  as_guest([&] {
    validate(problem, options, ranks_of(options.communicator));
    Problem rest{.order = std::move(problem.order),
                 .time = std::move(problem.time),
                 .initial = std::move(problem.initial),
                 .source = std::move(problem.source),
                 .nonlinear_source = std::move(problem.nonlinear_source)};
    implementation_ =
        std::make_unique<Implementation>(std::move(rest), std::move(options), &problem);
  });
}

Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

void Solver::set_initial(SpaceFunction initial) {
  Implementation& self = *implementation_;
  collectively(self.ranks, [&] { check_sizes(initial, {}, self.sites()); });
  self.problem.initial = std::move(initial);
}

void Solver::set_source(SpaceTimeFunction source) {
  Implementation& self = *implementation_;
  collectively(self.ranks, [&] { check_sizes({}, source, self.sites()); });
  self.problem.source = std::move(source);
}

void Solver::set_boundary(Boundary boundary) {
  Implementation& self = *implementation_;
  collectively(self.ranks, [&] { check_new_boundary(self.problem, boundary, self.sites()); });
  self.problem.boundary = std::move(boundary);
}

const std::vector<double>& Solver::times() const noexcept { return implementation_->times(); }

Part Solver::part() const noexcept { return implementation_->part(); }

std::size_t Solver::solution_size() const noexcept { return times().size() * part().size(); }

Solution Solver::solve() {
  Implementation& self = *implementation_;
  std::optional<Solution> u;
  collectively(self.ranks, [&] {
    const std::size_t size = std::max(solution_size(), self.room_wanted());
    u = Solution(self.problem.grid, times(), part(), self.communicator());
    u->values_ = allocate_doubles(size);
    const std::span memory(u->values_.get(), size);
    u->report_ = self.solve(memory);
    release_pages(memory.subspan(solution_size()));
  });
  return std::move(*u);
}

Report Solver::solve_into(std::span<double> u) {
  Report report;
  collectively(implementation_->ranks, [&] {
    require_size("the memory for the solution", u.size(), solution_size());
    report = implementation_->solve(u);
  });
  return report;
}

Solution solve(const Problem& problem, const Options& options) {
  std::optional<Solver> solver;
  // Copying the problem can fail too.
  collectively(ranks_of(options.communicator), [&] { solver.emplace(problem, options); });
  return solver->solve();
}

Solution solve(const MatrixProblem& problem, const Options& options) {
  return as_guest([&] { return Solver(problem, options); }).solve();
}

}  // namespace fracheat
