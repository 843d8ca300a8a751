#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include <fracheat/problem.hpp>
#include <fracheat/solution.hpp>

#include "cli/console.hpp"
#include "cli/ranks.hpp"

// The subcommands. Each prints its result, and throws where it fails. Every rank runs those that
// take Ranks, but only the first rank prints and writes.

namespace fracheat::cli {

struct FitTable;
struct ProblemFile;

/// The arguments of every subcommand that reads a problem file.
struct CommonArguments {
  std::filesystem::path file;
  std::vector<std::string> settings;
  int threads = 0;
  Backend backend = Backend::tbb;
  bool json = false;
  bool quiet = false;
};

struct SolveArguments {
  std::vector<std::filesystem::path> results;
  /// Empty for none.
  std::filesystem::path trace;
  int plan_for = 0;
  std::filesystem::path curves;
};

struct FitArguments {
  /// Empty for none.
  std::filesystem::path curves;
};

struct ConvergeArguments {
  bool in_time = true;
  bool in_space = false;
  int levels = 4;
  /// Whether to compare each level with the next even if the problem has an exact solution.
  bool between_levels = false;
};

struct AnalyzeArguments {
  bool measure = false;
  int powers = 0;
};

/// Throws BadFile unless the name that --curves gives ends in .csv.
void check_curves_name(const std::filesystem::path& path);

/// Solves the file's problem or a refinement of it, on its matrices if it has any.
[[nodiscard]] Solution solve_with_progress(const ProblemFile& file, const Problem& problem,
                                           const Options& options, ProgressLine progress);

void run_solve(const ProblemFile& file, const CommonArguments& common,
               const SolveArguments& arguments, const Ranks& ranks);
void run_fit(const ProblemFile& file, const FitTable& table, const CommonArguments& common,
             const FitArguments& arguments, const Ranks& ranks);
void run_converge(const ProblemFile& file, const CommonArguments& common,
                  const ConvergeArguments& arguments, const Ranks& ranks);
void run_analyze(const ProblemFile& file, const CommonArguments& common,
                 const AnalyzeArguments& arguments);
void run_eval(std::span<const std::string> formulas);

}  // namespace fracheat::cli
