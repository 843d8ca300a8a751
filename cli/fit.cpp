#include "io/fit/fit.hpp"

#include <string>
#include <vector>

#include <fmt/core.h>

#include <fracheat/errors.hpp>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "io/fit/comparison.hpp"
#include "io/reports/json.hpp"
#include "io/reports/summaries.hpp"
#include "io/results/curves.hpp"
#include "io/results/results.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace {

Fit fit_with_progress(const ProblemFile& file, const FitTable& table, ProgressLine line) {
  return fit(file, table, [&](const FitProgress& progress) {
    line.show(fmt::format("iteration {}, {} solves, residual {:.4g}", progress.iterations,
                          progress.solves, progress.rms_residual));
    return true;
  });
}

}  // namespace

void run_fit(const ProblemFile& file, const FitTable& table, const CommonArguments& common,
             const FitArguments& arguments, const Ranks& ranks) {
  const bool writes = !arguments.curves.empty() && ranks.rank() == 0;
  if (writes) {
    check_curves_name(arguments.curves);
    check_result_paths({}, file.inputs, {arguments.curves});
  }

  const Fit result = fit_with_progress(file, table, {"fit", common.quiet});
  print_notes(result.notes);
  const std::vector<std::string> notes = concatenated(file.notes, result.notes);
  // The values come first, so that a file that cannot be written does not lose them.
  print(common.json ? fit_json(result, notes) : fit_summary(result));
  if (!result.failure.empty()) throw Error("the fit has not converged: " + result.failure);
  if (!writes) return;
  OutputFiles files;
  write_curves(files.add(arguments.curves), comparison_of(result));
  files.commit();
}

}  // namespace fracheat::cli
