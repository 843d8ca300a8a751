#include <fracheat/solver.hpp>

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/admission.hpp"
#include "engine/faces.hpp"
#include "engine/integrator.hpp"
#include "engine/message_passing.hpp"
#include "engine/parts.hpp"
#include "operators/checks.hpp"
#include "operators/memory.hpp"

namespace fracheat {

using namespace detail;  // NOLINT(google-build-using-namespace)

/// The host's matrices are held as a problem with no grid, and so no stencil.
class Solver::Implementation {
 public:
  Implementation(Problem given, Options options, const MatrixProblem* matrices)
      : problem(std::move(given)),
        ranks(ranks_of(options.communicator)),
        options_(std::move(options)),
        team_(options_.threads),
        device_(options_.backend == Backend::tbb ? Device::Kind::serial
                                                 : Device::Kind::default_space),
        caputo_(problem.order, TimeMesh(problem.time, problem.order), problem.time.scheme),
        mesh_times_(caputo_.mesh().times()) {
    team_.execute([&] {
      device_.provide_threads(Team::threads(), Team::slots());
      if (matrices != nullptr) {
        set_up_matrices(*matrices);
      } else {
        set_up_box();
      }
    });
    setup_seconds_ = ranks.largest(stopwatch_.seconds());
  }

  [[nodiscard]] const Sites& sites() const { return sites_; }
  [[nodiscard]] Part part() const {
    return part_of(part_, stencil_ ? stencil_->lattice.first_axis : 2);
  }
  [[nodiscard]] const Communicator& communicator() const { return options_.communicator; }
  [[nodiscard]] const std::vector<double>& times() const { return integrator_->recorder().times(); }

  [[nodiscard]] std::size_t room_wanted() const { return integrator_->room_wanted(); }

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
    report.unknowns = (stencil_ ? stencil_->lattice.size() : sites_.count) * caputo_.steps();
    report.ranks = ranks.size();
    if (const auto& note = caputo_.mesh().note()) report.notes.insert(report.notes.begin(), *note);
    report.seconds = {setup_seconds_, ranks.largest(stopwatch.seconds())};
    return report;
  }

  Problem problem;
  Ranks ranks;

 private:
  void set_up_matrices(const MatrixProblem& matrices) {
    sites_ = numbered(matrices.stiffness.rows);
    part_ = Box::whole({1, 1, sites_.count});
    check_sizes(problem.initial, problem.source, sites_);
    require_host_memory(device_);
    integrator_ = make_march({options_, caputo_, team_, ranks, device_, false, false}, matrices);
  }

  void set_up_box() {
    const Stencil& stencil = stencil_.emplace(problem, in_parallel, ranks);
    sites_ = stencil.nodes_of(problem.grid);
    part_ = stencil.part();
    check_sizes(problem.initial, problem.source, sites_);
    check_sizes(stencil.lattice, problem.boundary, sites_);
    const double least_reaction = ranks.least(stencil.reaction.least());
    check_reaction(least_reaction, caputo_);
    const bool is_nonlinear = problem.nonlinear_source.value != nullptr;
    const Setting setting{
        options_, caputo_, team_, ranks, device_, is_nonlinear, is_nonlinear || least_reaction < 0};
    const bool marches =
        choose_method(problem, options_, stencil, device_.is_host()) == Method::march;
    if (marches || is_nonlinear || ranks.are_several()) require_host_memory(device_);
    integrator_ =
        marches ? make_march(setting, stencil) : make_waveform_relaxation(setting, stencil);
    if (is_nonlinear) linearisation_.emplace(problem, stencil, integrator_->layout());
  }

  [[nodiscard]] std::vector<double> arrange(const std::vector<double>& in_part) const {
    if (!stencil_) return integrator_->layout().arrange(in_part);
    std::vector<double> at_points;
    at_points.reserve(stencil_->own().size());
    for_each_index(stencil_->own(), [&](const Index& point) {
      at_points.push_back(in_part[part_.position(stencil_->lattice.node(point))]);
    });
    return integrator_->layout().arrange(at_points);
  }

  [[nodiscard]] std::optional<Forcing> sample_forcing() const {
    const auto times = std::span(mesh_times_).subspan(1);
    if (Forcing::is_zero(problem)) return std::nullopt;
    if (!stencil_) return Forcing(problem.source, sites_.count, times, in_parallel);
    return Forcing(problem, *stencil_, integrator_->layout(), times, in_parallel);
  }

  void solve(std::span<double> out, Report& report, Context& context) {
    const auto nodes =
        part_.positions_in(stencil_ ? stencil_->lattice.node_shape() : part_.shape());
    const auto at_nodes = sample("equation.initial", problem.initial, sites_, nodes, in_parallel);
    const std::vector<double> initial = arrange(at_nodes);
    const std::optional<Forcing> forcing = sample_forcing();
    if (linearisation_) linearisation_->check(initial, mesh_times_[1]);

    integrator_->solve({initial, forcing ? &*forcing : nullptr,
                        linearisation_ ? &*linearisation_ : nullptr, out, report, context});

    const std::size_t first = times().front() == mesh_times_.front() ? 1 : 0;
    if (first == 1) std::ranges::copy(at_nodes, out.begin());
    if (!stencil_) return;
    record_faces(problem, *stencil_, std::span(times()).subspan(first),
                 out.subspan(first * nodes.size()));
  }

  Stopwatch stopwatch_;
  double setup_seconds_ = 0;
  Options options_;
  Team team_;
  Device device_;
  Caputo caputo_;
  std::vector<double> mesh_times_;
  Sites sites_;
  /// This rank's among them.
  Box part_;
  std::optional<Stencil> stencil_;
  std::optional<Linearisation> linearisation_;
  std::unique_ptr<Integrator> integrator_;
};

Solver::Solver(Problem problem, Options options) {
  const Ranks ranks = ranks_of(options.communicator);
  ranks.together([&] {
    admit(problem, options, ranks);
    implementation_ =
        std::make_unique<Implementation>(std::move(problem), std::move(options), nullptr);
  });
}

Solver::Solver(MatrixProblem problem, Options options) {
  admit(problem, options, ranks_of(options.communicator));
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
  Implementation& self = *implementation_;
  self.ranks.together([&] { check_sizes(initial, {}, self.sites()); });
  self.problem.initial = std::move(initial);
}

void Solver::set_source(SpaceTimeFunction source) {
  Implementation& self = *implementation_;
  self.ranks.together([&] { check_sizes({}, source, self.sites()); });
  self.problem.source = std::move(source);
}

void Solver::set_boundary(Boundary boundary) {
  Implementation& self = *implementation_;
  self.ranks.together([&] { check_new_boundary(self.problem, boundary, self.sites()); });
  self.problem.boundary = std::move(boundary);
}

const std::vector<double>& Solver::times() const noexcept { return implementation_->times(); }

Part Solver::part() const noexcept { return implementation_->part(); }

std::size_t Solver::solution_size() const noexcept { return times().size() * part().size(); }

Solution Solver::solve() {
  Implementation& self = *implementation_;
  std::optional<Solution> u;
  self.ranks.together([&] {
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
  implementation_->ranks.together([&] {
    require_size("the memory for the solution", u.size(), solution_size());
    report = implementation_->solve(u);
  });
  return report;
}

Solution solve(const Problem& problem, const Options& options) {
  std::optional<Solver> solver;
  // Copying the problem can fail too.
  ranks_of(options.communicator).together([&] { solver.emplace(problem, options); });
  return solver->solve();
}

Solution solve(const MatrixProblem& problem, const Options& options) {
  return Solver(problem, options).solve();
}

}  // namespace fracheat
