#include <cstdio>
#include <exception>
#include <new>

#include <fmt/core.h>
#include <fracheat/version.hpp>

#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/files/errors.hpp"
#include "cli/files/signals.hpp"
#include "cli/formula/syntax.hpp"
#include "cli/problem/keys.hpp"
#include "cli/problem/problem_file.hpp"
#include "cli/words.hpp"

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
      "vector width  {} bits ({})\n",
      build.version, build.compiler, build.kokkos_version, listing(build.kokkos_spaces, "and"),
      build.kokkos_spaces.front(), build.vector_bits, build.instruction_set);
}

void run_on_problem(const Arguments& arguments) {
  const CommonArguments& common = arguments.common;
  ProblemFile file = read_problem(common.file, common.settings);
  file.options.threads = common.threads;
  file.options.backend = common.backend;
  print_notes(file.notes);
  try {
    if (arguments.command == Command::solve) run_solve(file, common, arguments.solve);
    if (arguments.command == Command::converge) run_converge(file, common, arguments.converge);
    if (arguments.command == Command::analyze) run_analyze(file, common, arguments.analyze);
  } catch (const InvalidInput& error) {
    fail_at_key(file.root, error);
  } catch (const TooLarge& error) {
    throw BadFile(common.file, error.what());
  }
}

void run(const Arguments& arguments) {
  switch (arguments.command) {
    case Command::help:
      return print(arguments.help);
    case Command::version:
      return print(version());
    case Command::eval:
      return run_eval(arguments.formulas);
    default:
      return run_on_problem(arguments);
  }
}

ExitStatus complain(const char* cause, ExitStatus status) {
  std::fprintf(stderr, "fracheat: %s\n", cause);
  return status;
}

ExitStatus run_and_report(int argc, char** argv) {
  try {
    exit_cleanly_on_signals();
    run(parse_arguments({argv + 1, argv + argc}));
    return done;
  } catch (const BadUsage& error) {
    return complain(error.what(), bad_input);
  } catch (const BadFile& error) {
    return complain(error.what(), bad_input);
  } catch (const BadFormula& error) {
    return complain(error.what(), bad_input);
  } catch (const InvalidInput& error) {
    return complain(error.what(), bad_input);
  } catch (const std::bad_alloc&) {
    return complain("out of memory", failed);
  } catch (const std::exception& error) {
    return complain(error.what(), failed);
  }
}

}  // namespace
}  // namespace fracheat::cli

int main(int argc, char** argv) { return fracheat::cli::run_and_report(argc, argv); }
