#include <array>
#include <atomic>
#include <mutex>

#include <fracheat/errors.hpp>
#include <fracheat/solver.hpp>

#include "engine/graph/team.hpp"
#include "io/fit/comparison.hpp"
#include "io/fit/fit.hpp"
#include "io/problem/keys.hpp"
#include "io/reports/json.hpp"
#include "io/reports/summaries.hpp"
#include "io/results/results.hpp"
#include "io/words.hpp"
#include "python/bindings/bindings.hpp"
#include "python/bindings/problem.hpp"

// Solves and fits. They run without the GIL, and take it only to call a function of the problem.

namespace fracheat::python {
namespace {

using File = std::optional<std::filesystem::path>;

/// Lets another thread follow a solve or a fit, and stop it.
struct Monitor {
  std::atomic<bool> is_cancelled = false;
  /// The members of a Progress or a FitProgress.
  std::array<std::atomic<double>, 3> state{};

  bool go_on() const {
    if (is_cancelled) throw Unwinding{std::make_exception_ptr(Cancelled())};
    return true;
  }
  template <class... Numbers>
  bool record(Numbers... numbers) {
    auto next = state.begin();
    ((*next++ = static_cast<double>(numbers)), ...);
    return go_on();
  }
};

/// Leaks one Team, since TBB ends its threads when its last user is gone. Otherwise each solve
/// would start them anew, and a forked process would try to end threads that it does not have.
void keep_threads() {
  static std::once_flag once;
  std::call_once(once, [] { (new detail::Team(0))->execute([] {}); });
}

/// Runs `work` until it ends or is cancelled. An InvalidInput from the library gains the file and
/// line of the key that it names.
template <class Work>
auto on_problem(const cli::ProblemFile& file, const Monitor& monitor, Work work) {
  keep_threads();
  const detail::Interruption interruption([&] { monitor.go_on(); });
  try {
    return work();
  } catch (const InvalidInput& error) {
    cli::fail_at_key(file.root, error);
  }
}

/// All that a fracheat.Result is made of.
struct Solved {
  std::unique_ptr<Solution> u;
  cli::Result layout;
  std::string problem;
  std::string json{};
  std::string summary{};
};

Solved solve_and_describe(Solver& solver, const cli::ProblemFile& file) {
  auto u = std::make_unique<Solution>(solver.solve());
  cli::Result layout = cli::layout_of(*u, file.problem, file.matrices.has_value());
  std::optional<double> error;
  if (file.exact) error = max_error(*u, *file.exact);
  const Report& report = u->report();
  return {std::move(u), std::move(layout), file.text,
          cli::solve_json(report, error, 0, cli::concatenated(file.notes, report.notes)),
          cli::solve_summary(report, error)};
}

nb::tuple to_python(Solved solved) {
  cli::Result& layout = solved.layout;
  nb::list coordinates;
  coordinates.append(to_numpy({layout.times.begin(), layout.times.end()}));
  for (const std::vector<double>& axis : layout.axes) coordinates.append(to_numpy(axis));
  const double* values = solved.u->values().data();
  return nb::make_tuple(to_numpy(std::move(solved.u), values, layout.shape()), coordinates,
                        nb::bytes(layout.active.data(), layout.active.size()),
                        to_dict(std::move(layout.curves)), to_str(solved.problem),
                        to_str(solved.json), to_str(solved.summary));
}

/// A Solver with the problem that it was set up for. It serves one call at a time.
class ReusedSolver {
 public:
  ReusedSolver(const File& file, const Settings& settings, int threads, bool is_reused,
               Monitor& monitor)
      : threads_(threads), monitor_(&monitor) {
    if (is_reused) cache_ = std::make_shared<cli::FileCache>();
    without_gil([&] {
      file_ = read_problem(file, settings, cache_);
      solver_.emplace(on_problem(file_, monitor, [&] { return set_up(file_); }));
    });
  }

  nb::tuple solve(const Settings& changes, Monitor& monitor) {
    monitor_ = &monitor;
    return to_python(without_gil([&] {
      std::optional<cli::ProblemFile> other;
      if (!changes.empty()) other = changed(file_, changes, cache_);
      const cli::ProblemFile& file = other ? *other : file_;
      return on_problem(file, monitor, [&] {
        if (other && !keeps_set_up(file_.problem, file.problem, changes)) {
          Solver own = set_up(file);
          return solve_and_describe(own, file);
        }
        if (other || has_other_data_) set_data(file.problem);
        has_other_data_ = other.has_value();
        return solve_and_describe(*solver_, file);
      });
    }));
  }

  void check(const Settings& changes) const {
    without_gil([&] { return changed(file_, changes, cache_); });
  }

  [[nodiscard]] nb::object times() const { return to_numpy(solver_->times()); }
  [[nodiscard]] std::size_t set_ups() const { return set_ups_; }

 private:
  Solver set_up(const cli::ProblemFile& file) {
    ++set_ups_;
    Options options = file.options;
    options.threads = threads_;
    options.progress = [this](const Progress& progress) {
      return monitor_->record(progress.fraction, progress.count, progress.estimate);
    };
    return file.matrices ? Solver(file.matrices->with(file.problem), options)
                         : Solver(file.problem, options);
  }

  void set_data(const Problem& problem) {
    has_other_data_ = true;
    solver_->set_initial(problem.initial);
    solver_->set_source(problem.source);
    solver_->set_breaks(problem.time.breaks);
    if (problem.grid.dimension() > 0) solver_->set_boundary(problem.boundary);
  }

  int threads_;
  /// The monitor of the present call. It dangles between calls.
  Monitor* monitor_;
  std::shared_ptr<cli::FileCache> cache_;
  cli::ProblemFile file_;
  std::optional<Solver> solver_;
  /// Whether the solver holds other data than those of the file.
  bool has_other_data_ = false;
  std::atomic<std::size_t> set_ups_ = 0;
};

nb::tuple run_fit(const File& path, const Settings& settings, int threads, Monitor& monitor) {
  std::vector<std::string> notes;
  const cli::Fit fit = without_gil([&] {
    cli::ProblemFile file = read_problem(path, settings);
    const cli::FitTable table = cli::read_fit_table(file);
    notes = cli::concatenated(file.notes, table.notes);
    file.options.threads = threads;
    file.options.progress = [&](const Progress&) { return monitor.go_on(); };
    return on_problem(file, monitor, [&] {
      return cli::fit(file, table, [&](const cli::FitProgress& progress) {
        return monitor.record(progress.iterations, progress.solves, progress.rms_residual);
      });
    });
  });
  return nb::make_tuple(to_dict(cli::comparison_of(fit)),
                        to_str(cli::fit_json(fit, cli::concatenated(notes, fit.notes))),
                        to_str(cli::fit_summary(fit)));
}

}  // namespace

void bind_solvers(nb::module_& module) {
  nb::class_<Monitor>(module, "Monitor")
      .def(nb::init<>())
      .def("cancel", [](Monitor& self) { self.is_cancelled = true; })
      .def_prop_ro("is_cancelled", [](const Monitor& self) { return self.is_cancelled.load(); })
      .def_prop_ro("state", [](const Monitor& self) {
        return std::vector<double>(self.state.begin(), self.state.end());
      });
  nb::class_<ReusedSolver>(module, "Solver")
      .def(nb::init<const File&, const Settings&, int, bool, Monitor&>(), nb::arg().none(),
           nb::arg(), nb::arg(), nb::arg(), nb::arg())
      .def("solve", &ReusedSolver::solve)
      .def("check", &ReusedSolver::check)
      .def("times", &ReusedSolver::times)
      .def_prop_ro("set_ups", &ReusedSolver::set_ups);
  module.def("fit", run_fit, nb::arg().none(), nb::arg(), nb::arg(), nb::arg());
}

}  // namespace fracheat::python
