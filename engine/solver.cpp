#include <fracheat/solver.hpp>

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/admission.hpp"
#include "engine/integrator.hpp"
#include "operators/checks.hpp"

namespace fracheat {

using namespace detail;  // NOLINT(google-build-using-namespace)

/// The host's matrices are held as a problem with no grid, and so no stencil.
class Solver::Implementation {
 public:
  Implementation(Problem given, Options options, const MatrixProblem* matrices)
      : problem(std::move(given)),
        options_(std::move(options)),
        team_(options_.threads),
        device_(options_.backend == Backend::tbb ? Device::Kind::serial
                                                 : Device::Kind::default_space),
        caputo_(problem.order, TimeMesh(problem.time, problem.order), problem.time.scheme),
        mesh_times_(caputo_.mesh().times()),
        sites_(matrices != nullptr ? numbered(matrices->stiffness.rows)
                                   : grid_nodes(problem.grid)) {
    check_sizes(problem.initial, problem.source, nodes());
    team_.execute([&] {
      device_.provide_threads(Team::threads(), Team::slots());
      if (matrices != nullptr) {
        require_host_memory(device_);
        integrator_ = make_march({options_, caputo_, team_, device_, false, false}, *matrices);
      } else {
        set_up_box();
      }
    });
    setup_seconds_ = stopwatch_.seconds();
  }

  [[nodiscard]] std::size_t nodes() const { return sites_.count; }
  [[nodiscard]] const std::vector<double>& times() const { return integrator_->recorder().times(); }

  Report solve(std::span<double> out) {
    const Stopwatch stopwatch;
    Report report;
    team_.execute([&] {
      device_.provide_threads(Team::threads(), Team::slots());
      std::optional<Trace> trace;
      Context context{{&device_, Team::slot()},
                      {1, mesh_times_.size()},
                      options_.trace ? &trace.emplace() : nullptr};
      solve(out, report, context);
      report.threads = options_.backend == Backend::tbb ? Team::threads() : device_.concurrency();
      if (trace) report.trace = trace->take();
    });
    report.unknowns = integrator_->layout().places.size() * caputo_.steps();
    if (const auto& note = caputo_.mesh().note()) report.notes.insert(report.notes.begin(), *note);
    report.seconds = {setup_seconds_, stopwatch.seconds()};
    return report;
  }

  Problem problem;

 private:
  void set_up_box() {
    const Stencil& stencil = stencil_.emplace(problem, in_parallel);
    check_reaction(stencil, caputo_);
    const bool is_nonlinear = problem.nonlinear_source.value != nullptr;
    const Setting setting{
        options_, caputo_,      team_,
        device_,  is_nonlinear, is_nonlinear || std::ranges::min(stencil.reaction.values()) < 0};
    const bool marches =
        choose_method(problem, options_, stencil, device_.is_host()) == Method::march;
    if (marches || setting.is_nonlinear) require_host_memory(device_);
    integrator_ =
        marches ? make_march(setting, stencil) : make_waveform_relaxation(setting, stencil);
    if (setting.is_nonlinear)
      linearisation_.emplace(problem, stencil.lattice, integrator_->layout());
  }

  [[nodiscard]] std::vector<double> arrange(const std::vector<double>& at_nodes) const {
    if (!stencil_) return integrator_->layout().arrange(at_nodes);
    std::vector<double> at_points;
    at_points.reserve(stencil_->lattice.size());
    for (const std::size_t node : stencil_->lattice.nodes()) at_points.push_back(at_nodes[node]);
    return integrator_->layout().arrange(at_points);
  }

  [[nodiscard]] std::optional<Forcing> sample_forcing() const {
    const auto times = std::span(mesh_times_).subspan(1);
    if (stencil_ ? Forcing::is_zero(problem, stencil_->lattice) : Sampler::is_zero(problem.source))
      return std::nullopt;
    if (!stencil_) return Forcing(problem.source, nodes(), times, in_parallel);
    return Forcing(problem, *stencil_, integrator_->layout(), times, in_parallel);
  }

  void solve(std::span<double> out, Report& report, Context& context) {
    const auto at_nodes = sample_all("equation.initial", problem.initial, sites_, in_parallel);
    const std::vector<double> initial = arrange(at_nodes);
    const std::optional<Forcing> forcing = sample_forcing();
    if (linearisation_) linearisation_->check(initial, mesh_times_[1]);

    integrator_->solve({initial, forcing ? &*forcing : nullptr,
                        linearisation_ ? &*linearisation_ : nullptr, out, report, context});

    const bool keeps_initial = times().front() == mesh_times_.front();
    if (keeps_initial) std::ranges::copy(at_nodes, out.begin());
    if (stencil_) record_boundary(problem, stencil_->lattice, times(), keeps_initial ? 1 : 0, out);
  }

  Stopwatch stopwatch_;
  double setup_seconds_ = 0;
  Options options_;
  Team team_;
  Device device_;
  Caputo caputo_;
  std::vector<double> mesh_times_;
  Sites sites_;
  std::optional<Stencil> stencil_;
  std::optional<Linearisation> linearisation_;
  std::unique_ptr<Integrator> integrator_;
};

Solver::Solver(Problem problem, Options options) {
  admit(problem, options);
  implementation_ =
      std::make_unique<Implementation>(std::move(problem), std::move(options), nullptr);
}

Solver::Solver(MatrixProblem problem, Options options) {
  admit(problem, options);
  Problem rest{.order = std::move(problem.order),
               .time = std::move(problem.time),
               .initial = std::move(problem.initial),
               .source = std::move(problem.source)};
  implementation_ = std::make_unique<Implementation>(std::move(rest), std::move(options), &problem);
}

Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

void Solver::set_initial(SpaceFunction initial) {
  check_sizes(initial, {}, implementation_->nodes());
  implementation_->problem.initial = std::move(initial);
}

void Solver::set_source(SpaceTimeFunction source) {
  check_sizes({}, source, implementation_->nodes());
  implementation_->problem.source = std::move(source);
}

void Solver::set_boundary(Boundary boundary) {
  check_new_boundary(implementation_->problem, boundary);
  implementation_->problem.boundary = std::move(boundary);
}

const std::vector<double>& Solver::times() const noexcept { return implementation_->times(); }

std::size_t Solver::solution_size() const noexcept {
  return times().size() * implementation_->nodes();
}

Solution Solver::solve() {
  Solution u(implementation_->problem.grid, times(), implementation_->nodes());
  u.report_ = solve_into({u.values_.get(), solution_size()});
  return u;
}

Report Solver::solve_into(std::span<double> u) {
  require_size("the memory for the solution", u.size(), solution_size());
  return implementation_->solve(u);
}

Solution solve(const Problem& problem, const Options& options) {
  return Solver(problem, options).solve();
}

Solution solve(const MatrixProblem& problem, const Options& options) {
  return Solver(problem, options).solve();
}

}  // namespace fracheat
