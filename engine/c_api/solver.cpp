#include <algorithm>
#include <limits>
#include <sstream>
#include <utility>

#include <fracheat/solver.hpp>

#include "engine/c_api/interface.hpp"
#include "engine/mpi/message_passing.hpp"
#include "support/checks.hpp"

using namespace fracheat;          // NOLINT(google-build-using-namespace)
using namespace fracheat::detail;  // NOLINT(google-build-using-namespace)

struct fracheat_solver {
  Solver solver;
  /// Kept so that one face can change alone.
  Boundary boundary;
  Ranks ranks;
  std::optional<Report> report{};
  std::string summary{};
};

namespace {

Solver make_solver(const fracheat_problem& problem, const Options& options) {
  if (problem.fault_of_solve) std::rethrow_exception(problem.fault_of_solve);
  if (!problem.stiffness && !problem.mass) return Solver(problem.box, options);
  if (!problem.stiffness)
    throw InvalidInput("the mass matrix", "alone", "given a stiffness matrix or a linear solve");
  if (problem.box_setting != nullptr)
    throw InvalidInput(problem.box_setting, "given", "left out where the host gives matrices");
  return Solver(MatrixProblem{.order = problem.box.order,
                              .stiffness = problem.stiffness->view(),
                              .mass = problem.mass ? problem.mass->view() : CsrMatrix{},
                              .time = problem.box.time,
                              .initial = problem.box.initial,
                              .source = problem.box.source,
                              .solve = problem.solve,
                              .nonlinear_source = problem.box.nonlinear_source},
                options);
}

/// Runs a call that all ranks make, so that a bad argument on one fails it on all.
template <class Body>
int collectively(fracheat_solver* solver, Body body) noexcept {
  return guarded([&] { required("solver", solver).ranks.together(body); });
}

const Report& report_of(const fracheat_solver* solver) {
  if (!required("solver", solver).report)
    throw InvalidInput("the report", "missing", "that of a solve that succeeded");
  return *solver->report;
}

}  // namespace

int fracheat_solver_create(const fracheat_problem* problem, const fracheat_options* options,
                           fracheat_solver** solver) {
  return create(solver, [&] {
    const fracheat_options chosen = options != nullptr ? *options : fracheat_options{};
    const Ranks ranks = ranks_of(chosen.communicator);
    std::optional<fracheat_solver> made;
    ranks.together([&] {
      made = {make_solver(required("problem", problem), chosen), problem->box.boundary, ranks};
    });
    return std::move(*made);
  });
}

void fracheat_solver_destroy(fracheat_solver* solver) { delete solver; }

int fracheat_solver_set_initial(fracheat_solver* solver, const fracheat_function* initial) {
  return collectively(solver, [&] { solver->solver.set_initial(in_space("initial", initial)); });
}

int fracheat_solver_set_source(fracheat_solver* solver, const fracheat_function* source) {
  return collectively(solver,
                      [&] { solver->solver.set_source(in_space_and_time("source", source)); });
}

int fracheat_solver_set_face(fracheat_solver* solver, int face, const fracheat_function* value) {
  return collectively(solver, [&] {
    Boundary boundary = solver->boundary;
    face_of(boundary, face).value = in_space_and_time("value", value);
    solver->solver.set_boundary(boundary);
    solver->boundary = std::move(boundary);
  });
}

int fracheat_solver_set_breaks(fracheat_solver* solver, size_t count, const double* breaks) {
  return collectively(solver, [&] { solver->solver.set_breaks(copy_of("breaks", count, breaks)); });
}

int fracheat_solver_shape(const fracheat_solver* solver, size_t* times, size_t* nodes) {
  return guarded([&] {
    required("times", times) = required("solver", solver).solver.times().size();
    required("nodes", nodes) = solver->solver.part().size();
  });
}

int fracheat_solver_part(const fracheat_solver* solver, size_t* first, size_t* shape) {
  return guarded([&] {
    const Part part = required("solver", solver).solver.part();
    std::ranges::copy(part.first, &required("first", first));
    std::ranges::copy(part.shape, &required("shape", shape));
  });
}

int fracheat_solver_times(const fracheat_solver* solver, size_t count, double* times) {
  return guarded([&] {
    const std::vector<double>& kept = required("solver", solver).solver.times();
    require_size("times", count, kept.size());
    std::ranges::copy(kept, &required("times", times));
  });
}

int fracheat_solver_solve(fracheat_solver* solver, size_t size, double* u) {
  return collectively(solver, [&] {
    solver->report.reset();
    Report report = solver->solver.solve_into(required_array("u", size, u));
    std::ostringstream summary;
    summary << report;
    solver->summary = summary.str();
    solver->report = std::move(report);
  });
}

int fracheat_solver_curve_size(const fracheat_solver* solver, size_t* count) {
  return guarded([&] { required("count", count) = report_of(solver).curves.times.size(); });
}

int fracheat_solver_curve(const fracheat_solver* solver, const char* name, size_t count,
                          double* values) {
  return guarded([&] {
    const Curves& curves = report_of(solver).curves;
    const std::string_view key = &required("name", name);
    const std::span<const double> curve = key == "t" ? curves.times : curves[key];
    require_size("values", count, curve.size());
    std::ranges::copy(curve, &required("values", values));
  });
}

int fracheat_solver_report_number(const fracheat_solver* solver, const char* name, double* value) {
  return guarded([&] {
    const Report& report = report_of(solver);
    required("value", value) = choose<double>(
        "the report's entry", name,
        {{"iterations", report.iterations},
         {"convergence_factor", report.convergence_factor},
         {"unknowns", report.unknowns},
         {"levels", report.levels.size()},
         {"factorisations", report.factorisations},
         {"ranks", report.ranks},
         {"threads", report.threads},
         {"tasks", report.tasks},
         {"traffic.messages", report.traffic.messages},
         {"traffic.bytes", report.traffic.bytes},
         {"hmatrix.bytes", report.hmatrix.bytes},
         {"hmatrix.max_rank", report.hmatrix.max_rank},
         {"seconds.setup", report.seconds.setup},
         {"seconds.solve", report.seconds.solve},
         {"time.steps", report.time.steps},
         {"time.shortest", report.time.shortest},
         {"time.longest", report.time.longest},
         {"time.error", report.time.error.value_or(std::numeric_limits<double>::quiet_NaN())},
         {"time.seconds", report.time.seconds}});
  });
}

int fracheat_solver_report_text(const fracheat_solver* solver, const char** text) {
  return guarded([&] {
    report_of(solver);
    required("text", text) = solver->summary.c_str();
  });
}
