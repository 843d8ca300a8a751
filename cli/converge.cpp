#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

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
  Study::Level level{.steps = report.time.steps,
                     .iterations = report.iterations,
                     .seconds = report.seconds.setup + report.seconds.solve};
  for (const Axis& axis : problem.grid.axes()) level.cells.push_back(axis.cells());
  return level;
}

/// Sets a level's error and its observed order. Steps that are chosen for an accuracy do not
/// double, so an order in time alone uses the actual ratio of the steps.
void set_error(Study& study, std::size_t index, double error) {
  Study::Level& level = study.levels[index];
  level.error = error;
  if (index == 0) return;
  const Study::Level& before = study.levels[index - 1];
  const double refinement =
      study.refined == "time" ? static_cast<double>(level.steps) / static_cast<double>(before.steps)
                              : 2;
  if (error > 0 && before.error > 0 && refinement > 1)
    level.order = std::log2(*before.error / error) / std::log2(refinement);
}

/// Whether two levels agree only because both miss the data. The sign of that is a difference far
/// below the finer level's estimated error in time. Levels with the same steps share that error, so
/// they are suspect only if it is over half of the solution.
bool agree_by_missing(const Solution& fine, double difference, bool in_time, const Ranks& ranks) {
  const double error = fine.report().time.error.value_or(0);
  if (error <= (in_time ? 0.01 : 0.5)) return false;
  double largest = 0;
  for (const double value : fine.values()) largest = std::max(largest, std::abs(value));
  return difference <= 0.1 * error * ranks.largest(largest);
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
      level.error         ? fmt::format("{:.3e}", *level.error)
      : level.misses_data ? "misses data"
                          : "-",
      level.order ? fmt::format("{:.2f}", *level.order) : "-", level.iterations, level.seconds);
}

}  // namespace

void run_converge(const ProblemFile& file, const CommonArguments& common,
                  const ConvergeArguments& arguments, const Ranks& ranks) {
  if (arguments.in_space && file.problem.grid.dimension() == 0) {
    throw InvalidInput(
        "--refine", arguments.in_time ? "both" : "space",
        file.matrices ? "time where space.stiffness is given" : "time where there is no space");
  }
  for (const char* key : {"equation", "space.active"}) {
    if (const Entry* entry = file.root.find(key); entry != nullptr && arguments.in_space)
      refuse_fields_from_files(*entry);
  }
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
  const auto add_notes = [&](const std::vector<std::string>& some) {
    for (const std::string& note : some) {
      if (std::ranges::count(notes, note) == 0) print_notes({&notes.emplace_back(note), 1});
    }
  };
  Problem problem = file.problem;
  Options options = file.options;
  options.observe.clear();
  std::optional<Solution> previous;
  for (int level = 0; level < arguments.levels; ++level) {
    if (level > 0 && arguments.in_time) problem.time = refined(problem.time);
    if (level > 0 && arguments.in_space) problem.grid = refined(problem.grid);
    Solution u = solve_with_progress(file, problem, options,
                                     {fmt::format("level {}", level + 1), common.quiet});
    const std::vector<std::string> missed = notes_on_grid(file.formulas, problem.grid);
    add_notes(missed);
    add_notes(u.report().notes);

    levels.push_back(describe(problem, u.report()));
    if (study.against_exact) {
      set_error(study, levels.size() - 1, max_error(u, *file.exact));
      print_row(levels.size() - 1);
      continue;
    }
    if (problem.time.accuracy) options.output_times = u.times();  // Chosen meshes share no others.
    if (previous) {
      const std::size_t coarser = levels.size() - 2;
      const double difference = max_difference(*previous, u, ranks);
      levels[coarser].misses_data =
          !missed.empty() || agree_by_missing(u, difference, arguments.in_time, ranks);
      if (!levels[coarser].misses_data) set_error(study, coarser, difference);
      print_row(coarser);
    }
    previous = std::move(u);
  }
  if (!study.against_exact) print_row(levels.size() - 1);
  if (common.json) print(converge_json(study, notes));
}

}  // namespace fracheat::cli
