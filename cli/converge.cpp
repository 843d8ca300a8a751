#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <fmt/core.h>
#include <fracheat/errors.hpp>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/json.hpp"
#include "cli/refinement.hpp"
#include "io/problem/problem_file.hpp"

namespace fracheat::cli {
namespace {

/// A field from a file has values for one grid only.
void refuse_fields_from_files(const Entry& entry) {
  if (entry.name == "time") return;
  if (entry.find("file") != nullptr) entry.reject("a number or a formula, to refine in space");
  for (const Entry& child : entry.children) refuse_fields_from_files(child);
}

Study::Level describe(const Problem& problem, const Report& report) {
  const Time& time = problem.time;
  Study::Level level{.steps = time.nodes.empty() ? time.steps : time.nodes.size() - 1,
                     .iterations = report.iterations,
                     .seconds = report.seconds.setup + report.seconds.solve};
  for (const Axis& axis : problem.grid.axes()) level.cells.push_back(axis.cells());
  return level;
}

void set_error(std::vector<Study::Level>& levels, std::size_t index, double error) {
  levels[index].error = error;
  if (index > 0 && error > 0 && levels[index - 1].error > 0) {
    levels[index].order = std::log2(*levels[index - 1].error / error);
  }
}

std::string heading(const Study& study) {
  return fmt::format("{:>9} {:>16} {:>11} {:>7} {:>11} {:>9}\n", "steps", "cells",
                     study.against_exact ? "error" : "difference", "order", "iterations",
                     "seconds");
}

std::string row(const Study::Level& level) {
  std::string cells;
  for (const std::size_t count : level.cells) {
    cells += (cells.empty() ? "" : "x") + std::to_string(count);
  }
  return fmt::format(
      "{:>9} {:>16} {:>11} {:>7} {:>11} {:>9.3f}\n", level.steps, cells.empty() ? "-" : cells,
      level.error ? fmt::format("{:.3e}", *level.error) : "-",
      level.order ? fmt::format("{:.2f}", *level.order) : "-", level.iterations, level.seconds);
}

}  // namespace

void run_converge(const ProblemFile& file, const CommonArguments& common,
                  const ConvergeArguments& arguments, const Ranks& ranks) {
  if (arguments.in_space && file.matrices) {
    throw InvalidInput("--refine", arguments.in_time ? "both" : "space",
                       "time where space.stiffness is given");
  }
  if (arguments.in_space) refuse_fields_from_files(*file.root.find("equation"));
  Study study{.refined = !arguments.in_space ? "time"
                         : arguments.in_time ? "both"
                                             : "space",
              .against_exact = file.exact && !arguments.between_levels};
  std::vector<Study::Level>& levels = study.levels;
  // A row is printed once it is known, so a level that fails or is interrupted loses no other.
  const auto print_row = [&](std::size_t index) {
    if (!common.json) print((index == 0 ? heading(study) : "") + row(levels[index]));
  };

  std::vector<std::string> notes = file.notes;
  Problem problem = file.problem;
  std::optional<Solution> previous;
  for (int level = 0; level < arguments.levels; ++level) {
    if (level > 0 && arguments.in_time) problem.time = refined(problem.time);
    if (level > 0 && arguments.in_space) problem.grid = refined(problem.grid);
    Solution u = solve_with_progress(file, problem, file.options,
                                     {fmt::format("level {}", level + 1), common.quiet});
    for (const std::string& note : u.report().notes) {
      if (std::ranges::count(notes, note) == 0) print_notes({&notes.emplace_back(note), 1});
    }

    levels.push_back(describe(problem, u.report()));
    if (study.against_exact) {
      set_error(levels, levels.size() - 1, max_error(u, *file.exact));
      print_row(levels.size() - 1);
      continue;
    }
    if (previous) {
      set_error(levels, levels.size() - 2, max_difference(*previous, u, ranks));
      print_row(levels.size() - 2);
    }
    previous = std::move(u);
  }
  if (!study.against_exact) print_row(levels.size() - 1);
  if (common.json) print(converge_json(study, notes));
}

}  // namespace fracheat::cli
