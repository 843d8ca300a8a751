#include <fracheat/solver.hpp>

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/admission.hpp"
#include "engine/integrator.hpp"

namespace fracheat {

using namespace detail;  // NOLINT(google-build-using-namespace)

class Solver::Implementation {
 public:
  Implementation(Problem problem, Options options)
      : problem_(std::move(problem)),
        options_(std::move(options)),
        team_(options_.threads),
        device_(options_.backend == Backend::tbb ? Device::Kind::serial
                                                 : Device::Kind::default_space),
        caputo_(problem_.order, TimeMesh(problem_.time, problem_.order), problem_.time.scheme),
        times_(caputo_.mesh().times()) {
    team_.execute([&] {
      device_.provide_threads(Team::threads(), Team::slots());
      stencil_.emplace(problem_, in_parallel);
      check_reaction(*stencil_, caputo_);
      const Setting setting{options_, caputo_, team_, device_};
      const bool marches =
          choose_method(problem_, options_, *stencil_, device_.is_host()) == Method::march;
      integrator_ =
          marches ? make_march(setting, *stencil_) : make_waveform_relaxation(setting, *stencil_);
    });
  }

  [[nodiscard]] const Grid& grid() const { return problem_.grid; }
  [[nodiscard]] const std::vector<double>& times() const { return integrator_->recorder().times(); }

  Report solve(std::span<double> out) {
    Report report;
    team_.execute([&] {
      device_.provide_threads(Team::threads(), Team::slots());
      std::optional<Trace> trace;
      Context context{{&device_, Team::slot()},
                      {1, times_.size()},
                      options_.trace ? &trace.emplace() : nullptr};
      solve(out, report, context);
      report.threads = options_.backend == Backend::tbb ? Team::threads() : device_.concurrency();
      if (trace) report.trace = trace->take();
    });
    report.unknowns = stencil_->lattice.size() * caputo_.steps();
    if (const auto& note = caputo_.mesh().note()) report.notes.insert(report.notes.begin(), *note);
    return report;
  }

 private:
  void solve(std::span<double> out, Report& report, Context& context) {
    const Lattice& lattice = stencil_->lattice;
    const Layout& layout = integrator_->layout();
    const auto at_nodes =
        sample_all("equation.initial", problem_.initial, grid_nodes(grid()), in_parallel);
    std::vector<double> initial(layout.size);
    for (std::size_t point = 0; const std::size_t node : lattice.nodes()) {
      initial[layout.places[point++]] = at_nodes[node];
    }
    std::optional<Forcing> forcing;
    if (!Forcing::is_zero(problem_, lattice)) {
      forcing.emplace(problem_, *stencil_, layout, std::span(times_).subspan(1), in_parallel);
    }

    integrator_->solve({initial, forcing ? &*forcing : nullptr, out, report, context});

    const bool keeps_initial = times().front() == times_.front();
    if (keeps_initial) std::ranges::copy(at_nodes, out.begin());
    record_boundary(problem_, lattice, times(), keeps_initial ? 1 : 0, out);
  }

  Problem problem_;
  Options options_;
  Team team_;
  Device device_;
  Caputo caputo_;
  std::vector<double> times_;
  std::optional<Stencil> stencil_;
  std::unique_ptr<Integrator> integrator_;

 public:
  double setup_seconds = 0;
};

Solver::Solver(Problem problem, Options options) {
  const Stopwatch stopwatch;
  check_options(options, problem.time);
  check_size(problem, options);
  implementation_ = std::make_unique<Implementation>(std::move(problem), std::move(options));
  implementation_->setup_seconds = stopwatch.seconds();
}

Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

Solution Solver::solve() {
  const Stopwatch stopwatch;
  Implementation& own = *implementation_;
  Solution u(own.grid(), own.times(), own.grid().size());
  u.report_ = own.solve({u.values_.get(), u.values().size()});
  u.report_.seconds = {own.setup_seconds, stopwatch.seconds()};
  return u;
}

Solution solve(const Problem& problem, const Options& options) {
  return Solver(problem, options).solve();
}

}  // namespace fracheat
