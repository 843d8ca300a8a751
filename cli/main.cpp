#include <fmt/core.h>

#include <cstdio>
#include <exception>
#include <functional>
#include <new>
#include <string>

#include <fracheat/version.hpp>

#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/launch.hpp"
#include "cli/same_input.hpp"
#include "io/data/errors.hpp"
#include "io/fit/fit_table.hpp"
#include "io/formula/syntax.hpp"
#include "io/problem/keys.hpp"
#include "io/problem/problem_file.hpp"
#include "io/results/signals.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace {

using Command = Arguments::Command;

enum ExitStatus { done = 0, failed = 1, bad_input = 2 };

std::string version() {
  const BuildInfo build = build_info();
  return fmt::format(
      "fracheat {}\n"
      "compiler      {}\n"
      "Kokkos        {}, with {}\n"
      "back ends     tbb, and kokkos on {}\n"
      "vector width  {} bits ({})\n"
      "MPI           {}\n",
      build.version, build.compiler, build.kokkos_version, listing(build.kokkos_spaces, "and"),
      build.kokkos_spaces.front(), build.vector_bits, build.instruction_set,
      build.mpi.empty() ? "none" : build.mpi);
}

void run_on_problem(const Arguments& arguments, const Launch& launch) {
  const CommonArguments& common = arguments.common;
  const Ranks ranks = launch.ranks();
  const Share share{static_cast<std::size_t>(ranks.rank()), static_cast<std::size_t>(ranks.size())};
  ProblemFile file = read_problem(common.file, common.settings,
                                  arguments.command == Command::analyze ? Share{} : share);
  FitTable fit_table;
  if (arguments.command == Command::fit) fit_table = read_fit_table(file);
  file.notes.insert(file.notes.end(), fit_table.notes.begin(), fit_table.notes.end());
  const int share_of_cores = launch.threads();
  file.options.threads = common.threads > 0 ? common.threads : share_of_cores;
  file.options.backend = common.backend;
  if (arguments.command != Command::analyze) {
    require_same_files(file, common, ranks);
    file.options.communicator = launch.communicator();
  }
  if (const auto note = Launch::note()) file.notes.push_back(*note);
  print_notes(file.notes);
  try {
    if (arguments.command == Command::solve) run_solve(file, common, arguments.solve, ranks);
    if (arguments.command == Command::fit) run_fit(file, fit_table, common, arguments.fit, ranks);
    if (arguments.command == Command::converge)
      run_converge(file, common, arguments.converge, ranks);
    if (arguments.command == Command::analyze && ranks.rank() == 0)
      run_analyze(file, common, arguments.analyze);
  } catch (const InvalidInput& error) {
    fail_at_key(file.root, error);
  } catch (const TooLarge& error) {
    throw BadFile(common.file, error.what());
  }
}

void run(const Arguments& arguments, const Launch& launch) {
  require_same_command(arguments, launch.ranks());
  switch (arguments.command) {
    case Command::help:
      return print(arguments.help);
    case Command::version:
      return print(version());
    case Command::eval:
      return run_eval(arguments.formulas);
    default:
      return run_on_problem(arguments, launch);
  }
}

struct Outcome {
  ExitStatus status = done;
  std::string cause{};
};

Outcome outcome_of(const std::function<void()>& work) {
  try {
    work();
    return {};
  } catch (const BadUsage& error) {
    return {bad_input, error.what()};
  } catch (const BadFile& error) {
    return {bad_input, error.what()};
  } catch (const BadFormula& error) {
    return {bad_input, error.what()};
  } catch (const InvalidInput& error) {
    return {bad_input, error.what()};
  } catch (const TooLarge& error) {
    return {bad_input, error.what()};
  } catch (const std::bad_alloc&) {
    return {bad_input, "the problem needs more memory than is allowed"};
  } catch (const std::exception& error) {
    return {failed, error.what()};
  }
}

int run_and_report(int argc, char** argv) {
  const Launch launch;
  const Ranks ranks = launch.ranks();
  exit_cleanly_on_signals(ranks.rank() > 0);
  if (ranks.rank() > 0) fall_silent();
  const auto [status, cause] = outcome_of([&] {
    ranks.together([&] { run(parse_arguments({argv + 1, argv + argc}), launch); });
  });
  if (status != done && ranks.rank() == 0) std::fprintf(stderr, "fracheat: %s\n", cause.c_str());
  // Every rank has the message, but only the rank that failed knows the right exit status.
  return ranks.largest<int>(status);
}

}  // namespace
}  // namespace fracheat::cli

int main(int argc, char** argv) { return fracheat::cli::run_and_report(argc, argv); }
