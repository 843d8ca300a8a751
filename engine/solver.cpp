#include <fracheat/solver.hpp>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <utility>

#include <fracheat/errors.hpp>

#include "engine/accuracy/mesh_search.hpp"
#include "engine/accuracy/step_check.hpp"
#include "engine/faces.hpp"
#include "engine/mesh_solver.hpp"
#include "engine/mpi/message_passing.hpp"
#include "engine/observe/curves.hpp"
#include "engine/parts.hpp"
#include "engine/solved_mesh.hpp"
#include "engine/validation.hpp"
#include "support/checks.hpp"
#include "support/guest.hpp"

namespace fracheat {

using namespace detail;  // NOLINT(google-build-using-namespace)

namespace {

/// A call of the host's, which all ranks make.
template <class Work>
void collectively(const Ranks& ranks, Work work) {
  as_guest([&] { ranks.together(work); });
}

template <class AnyProblem>
Solution solve_once(const AnyProblem& problem, const Options& options) {
  std::optional<Solver> solver;
  // Copying the problem can fail too.
  collectively(ranks_of(options.communicator), [&] { solver.emplace(problem, options); });
  return solver->solve();
}

}  // namespace

/// With given steps, it sets one mesh up for all solves. With an accuracy, each solve is a search.
class Solver::Implementation {
 public:
  Implementation(Problem given, Options options, const MatrixProblem* matrices)
      : ranks(ranks_of(options.communicator)),
        options_(std::move(options)),
        team_(ranks.allows_threads() ? options_.threads : 1) {
    team_.execute([&] {
      auto workspace = std::make_unique<Workspace>(options_);
      space_.emplace(std::move(given), matrices, options_, team_, *workspace);
      if (problem().time.accuracy && !options_.mesh)
        return choose_times(workspace->stopwatch.seconds());
      TimeMesh mesh = options_.mesh ? reused_mesh(options_, problem().time)
                                    : TimeMesh(problem().time, problem().order,
                                               Phase(workspace->setup, "weights and bases"));
      if (options_.mesh) options_.check_steps = false;
      if (!options_.keeps_field) options_.output_times = times_to_check(mesh);
      Caputo caputo(problem().order, std::move(mesh), problem().time.scheme);
      on_given_mesh_.emplace(*space_, options_, std::move(caputo), std::move(workspace));
      space_->spare_solver = on_given_mesh_->spatial_solver();
    });
  }

  [[nodiscard]] const Problem& problem() const { return space_->problem; }
  /// For new data.
  [[nodiscard]] Problem& change_problem() {
    found_.reset();
    return space_->problem;
  }
  [[nodiscard]] const Sites& sites() const { return space_->domain.nodes(); }
  [[nodiscard]] Part part() const { return as_part(space_->domain.part()); }
  [[nodiscard]] Index shape() const {
    return as_part(Box::whole(space_->domain.node_shape())).shape;
  }
  [[nodiscard]] const Communicator& communicator() const { return options_.communicator; }
  [[nodiscard]] const std::vector<double>& times() const {
    static const std::vector<double> none;
    if (!options_.keeps_field) return none;
    return on_given_mesh_ ? on_given_mesh_->times() : options_.output_times;
  }

  Result solve() {
    Result result;
    team_.execute([&] {
      Probes none;
      result = on_given_mesh_ ? on_given_mesh_->solve(none) : search();
      finish({result.memory.get(), result.values().size()}, result.report);
    });
    if (!options_.keeps_field) result.times.clear();
    return result;
  }

  Report solve_into(std::span<double> out) {
    if (!on_given_mesh_ || !options_.keeps_field) {
      Result result = solve();
      std::ranges::copy(result.values(), out.begin());
      return std::move(result.report);
    }
    Report report;
    team_.execute([&] {
      Probes none;
      report = on_given_mesh_->solve_into(out, none);
      finish(out, report);
    });
    return report;
  }

  Ranks ranks;

 private:
  [[nodiscard]] Part as_part(const Box& nodes) const {
    return part_of(nodes, 3 - std::max<std::size_t>(sites().dimension, 1));
  }

  /// The host may ask for the kept times before it solves. If it has named none, only a search for
  /// the mesh can tell them. The times that this search finds are then kept for later data too.
  void choose_times(double seconds_so_far) {
    space_seconds_ = ranks.largest(seconds_so_far);
    const auto [start, end] = span_of(problem().time);
    for (double& time : options_.output_times) time = std::clamp(time, start, end);
    if (!options_.keeps_field) options_.output_times = {start};
    if (!options_.output_times.empty()) return;
    found_ = search();
    options_.output_times = found_->times;
    if (options_.curve_times.empty()) curve_times_ = found_->times;
  }

  Result search() {
    if (found_) return *std::exchange(found_, std::nullopt);
    Result result = solve_to_accuracy(*space_, options_);
    result.report.seconds.setup += space_seconds_;
    return result;
  }

  void finish(std::span<double> u, Report& report) const {
    if (on_given_mesh_ && options_.check_steps)
      check_steps(*space_, options_, on_given_mesh_->caputo(), on_given_mesh_->times(), u, report);
    if (space_->observer) list_curves(report);
    mark_outside(space_->domain, u, in_parallel);
  }

  /// Without the field, the check of given steps needs a few slices of it all the same.
  [[nodiscard]] std::vector<double> times_to_check(const TimeMesh& mesh) const {
    if (!options_.check_steps) return {mesh.time(0)};
    std::vector<double> times;
    for (const double share : {0.125, 0.25, 0.5, 1.0})
      times.push_back(
          mesh.time(mesh.step_at(std::lerp(mesh.time(0), mesh.time(mesh.steps()), share))));
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
  }

  /// Interpolates the curves to the times that are wanted. Just after a break, a chosen mesh can
  /// have several nodes whose times round to the same number, and those are listed once.
  void list_curves(Report& report) const {
    std::vector<double> times = curve_times_;
    if (times.empty() && !problem().time.accuracy) return;
    if (times.empty()) std::ranges::unique_copy(report.curves.times, std::back_inserter(times));
    const Caputo caputo(problem().order, report.time.mesh->steps, report.time.scheme);
    report.curves = interpolated(report.curves, caputo, std::move(times));
  }

  Options options_;
  std::vector<double> curve_times_ = options_.curve_times;
  Team team_;
  std::optional<Discretisation> space_;
  std::optional<MeshSolver> on_given_mesh_;
  /// What the search for the kept times has found, until the first solve takes it.
  std::optional<Result> found_;
  double space_seconds_ = 0;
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
  const Ranks ranks = ranks_of(options.communicator);
  collectively(ranks, [&] {
    validate(problem, options, ranks);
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
  self.change_problem().initial = std::move(initial);
}

void Solver::set_source(SpaceTimeFunction source) {
  Implementation& self = *implementation_;
  collectively(self.ranks, [&] { check_sizes({}, source, self.sites()); });
  self.change_problem().source = std::move(source);
}

void Solver::set_boundary(Boundary boundary) {
  Implementation& self = *implementation_;
  collectively(self.ranks, [&] { check_new_boundary(self.problem(), boundary, self.sites()); });
  const auto faces = faces_of(self.change_problem().boundary);
  for (std::size_t face = 0; face < faces.size(); ++face)
    faces[face]->value = std::move(faces_of(boundary)[face]->value);
}

void Solver::set_breaks(std::vector<double> breaks) {
  Implementation& self = *implementation_;
  collectively(self.ranks, [&] {
    require_finite("time.breaks", breaks);
    breaks = self.ranks.joined(std::move(breaks));
  });
  self.change_problem().time.breaks = std::move(breaks);
}

const std::vector<double>& Solver::times() const noexcept { return implementation_->times(); }

Part Solver::part() const noexcept { return implementation_->part(); }

std::size_t Solver::solution_size() const noexcept { return times().size() * part().size(); }

Solution Solver::solve() {
  Implementation& self = *implementation_;
  std::optional<Solution> u;
  collectively(self.ranks, [&] {
    Result result = self.solve();
    u = Solution(self.problem().grid, std::move(result.times), self.shape(), part(),
                 self.communicator());
    u->values_ = std::move(result.memory);
    u->report_ = std::move(result.report);
  });
  return std::move(*u);
}

Report Solver::solve_into(std::span<double> u) {
  Report report;
  collectively(implementation_->ranks, [&] {
    require_size("the memory for the solution", u.size(), solution_size());
    implementation_->ranks.call_roll();  // Or the others would use up a result that this one keeps.
    report = implementation_->solve_into(u);
  });
  return report;
}

Solution solve(const Problem& problem, const Options& options) {
  return solve_once(problem, options);
}

Solution solve(const MatrixProblem& problem, const Options& options) {
  return solve_once(problem, options);
}

}  // namespace fracheat
