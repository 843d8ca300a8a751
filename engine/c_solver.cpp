#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <sstream>
#include <string_view>
#include <utility>

#include <fracheat/solver.hpp>

#include "engine/c_interface.hpp"
#include "operators/checks.hpp"

using namespace fracheat;          // NOLINT(google-build-using-namespace)
using namespace fracheat::detail;  // NOLINT(google-build-using-namespace)

struct fracheat_options : Options {};

struct fracheat_solver {
  Solver solver;
  /// Kept so that one face can change alone.
  Boundary boundary;
  std::optional<Report> report{};
  std::string summary{};
};

namespace {

template <class T>
T choose(const char* name, const char* word,
         std::initializer_list<std::pair<std::string_view, T>> choices) {
  required(name, word);
  std::string allowed;
  for (const auto& [known, value] : choices) {
    if (known == word) return value;
    allowed.append(allowed.empty() ? "one of " : ", ").append(known);
  }
  throw InvalidInput(name, '"' + std::string(word) + '"', allowed);
}

int whole(const char* name, double value) {
  if (!(value >= 0 && value <= 1e9 && value == std::floor(value)))
    throw InvalidInput(name, value, "a whole number from 0 to 1e9");
  return static_cast<int>(value);
}

Cycle& cycle_of(Options& options) {
  return options.cycle ? *options.cycle : options.cycle.emplace();
}

void set_number(Options& options, const char* name, double value) {
  const std::string key = &required("name", name);
  if (key == "tolerance") {
    options.tolerance = value;
  } else if (key == "max_iterations") {
    options.max_iterations = whole(name, value);
  } else if (key == "threads") {
    options.threads = whole(name, value);
  } else if (key == "rank") {
    options.rank = whole(name, value);
  } else if (key == "grain") {
    options.grain = whole(name, value);
  } else if (key == "pre") {
    cycle_of(options).pre = whole(name, value);
  } else if (key == "post") {
    cycle_of(options).post = whole(name, value);
  } else {
    throw InvalidInput("the option", '"' + key + '"',
                       "one of tolerance, max_iterations, threads, rank, grain, pre, post");
  }
}

void set_word(Options& options, const char* name, const char* word) {
  const std::string key = &required("name", name);
  if (key == "method") {
    using enum Method;
    options.method =
        choose<Method>(name, word, {{"auto", automatic}, {"wrmg", wrmg}, {"march", march}});
  } else if (key == "cycle") {
    using enum Cycle::Shape;
    cycle_of(options).shape = choose<Cycle::Shape>(name, word, {{"V", V}, {"W", W}, {"F", F}});
  } else if (key == "stop") {
    options.stop = choose<Stop>(name, word, {{"error", Stop::error}, {"residual", Stop::residual}});
  } else if (key == "guess") {
    options.guess = choose<Guess>(
        name, word, {{"auto", Guess::automatic}, {"zero", Guess::zero}, {"random", Guess::random}});
  } else if (key == "compression") {
    using enum Compression;
    options.compression = choose<Compression>(name, word, {{"nested", nested}, {"taylor", taylor}});
  } else if (key == "backend") {
    options.backend =
        choose<Backend>(name, word, {{"tbb", Backend::tbb}, {"kokkos", Backend::kokkos}});
  } else {
    throw InvalidInput("the option", '"' + key + '"',
                       "one of method, cycle, stop, guess, compression, backend");
  }
}

Solver make_solver(const fracheat_problem& problem, const Options& options) {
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
                              .solve = problem.solve},
                options);
}

const Report& report_of(const fracheat_solver* solver) {
  if (!required("solver", solver).report)
    throw InvalidInput("the report", "missing", "that of a solve that succeeded");
  return *solver->report;
}

}  // namespace

int fracheat_options_create(fracheat_options** options) {
  return create(options, [] { return fracheat_options{}; });
}

void fracheat_options_destroy(fracheat_options* options) { delete options; }

int fracheat_options_set_number(fracheat_options* options, const char* name, double value) {
  return guarded([&] { set_number(required("options", options), name, value); });
}

int fracheat_options_set_word(fracheat_options* options, const char* name, const char* word) {
  return guarded([&] { set_word(required("options", options), name, word); });
}

int fracheat_options_set_output_times(fracheat_options* options, size_t count,
                                      const double* times) {
  return guarded(
      [&] { required("options", options).output_times = copy_of("times", count, times); });
}

int fracheat_options_set_progress(fracheat_options* options, fracheat_progress progress,
                                  void* user) {
  return guarded([&] {
    required("options", options).progress = [=](const Progress& now) {
      return progress == nullptr || progress(now.fraction, now.count, now.estimate, user) == 0;
    };
  });
}

int fracheat_options_set_communicator(fracheat_options* options, int communicator) {
  return guarded([&] {
    required("options", options).communicator = Communicator::from_fortran_handle(communicator);
  });
}

int fracheat_solver_create(const fracheat_problem* problem, const fracheat_options* options,
                           fracheat_solver** solver) {
  return create(solver, [&] {
    const fracheat_options chosen = options != nullptr ? *options : fracheat_options{};
    return fracheat_solver{make_solver(required("problem", problem), chosen),
                           problem->box.boundary};
  });
}

void fracheat_solver_destroy(fracheat_solver* solver) { delete solver; }

int fracheat_solver_set_initial(fracheat_solver* solver, const fracheat_function* initial) {
  return guarded(
      [&] { required("solver", solver).solver.set_initial(in_space("initial", initial)); });
}

int fracheat_solver_set_source(fracheat_solver* solver, const fracheat_function* source) {
  return guarded([&] {
    required("solver", solver).solver.set_source(required("source", source).in_space_and_time);
  });
}

int fracheat_solver_set_face(fracheat_solver* solver, int face, const fracheat_function* value) {
  return guarded([&] {
    Boundary boundary = required("solver", solver).boundary;
    face_of(boundary, face).value = required("value", value).in_space_and_time;
    solver->solver.set_boundary(boundary);
    solver->boundary = std::move(boundary);
  });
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
  return guarded([&] {
    required("solver", solver).report.reset();
    Report report = solver->solver.solve_into(required_array("u", size, u));
    std::ostringstream summary;
    summary << report;
    solver->summary = summary.str();
    solver->report = std::move(report);
  });
}

int fracheat_solver_report_number(const fracheat_solver* solver, const char* name, double* value) {
  return guarded([&] {
    const Report& report = report_of(solver);
    required("value", value) = choose<double>("the report's entry", name,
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
                                               {"seconds.solve", report.seconds.solve}});
  });
}

int fracheat_solver_report_text(const fracheat_solver* solver, const char** text) {
  return guarded([&] {
    report_of(solver);
    required("text", text) = solver->summary.c_str();
  });
}
