#include <optional>

#include <fmt/core.h>
#include <fracheat/convergence_factor.hpp>
#include <fracheat/mode_analysis.hpp>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/json.hpp"
#include "io/problem/problem_file.hpp"

namespace fracheat::cli {
namespace {

std::string summary(const AnalysisOptions& options, const ModeAnalysis& analysis,
                    std::optional<double> measured) {
  std::string text = fmt::format("{:<18}{} before and {} after the coarse grid\n", "sweeps",
                                 options.pre, options.post);
  const auto add = [&](const std::string& label, double value) {
    text += fmt::format("{:<18}{:.4g}\n", label, value);
  };
  add("smoothing factor", analysis.smoothing_factor);
  add("two-grid factor", analysis.two_grid_factor);
  if (measured) add("measured factor", *measured);
  for (std::size_t k = 0; k < analysis.norms.size(); ++k) {
    add(fmt::format("norm of power {} ", k + 1), analysis.norms[k]);
  }
  return text;
}

}  // namespace

void run_analyze(const ProblemFile& file, const CommonArguments& common,
                 const AnalyzeArguments& arguments) {
  if (file.matrices) {
    file.root.find("space.stiffness")->reject("left out: the mode analysis needs a grid");
  }
  AnalysisOptions options{.powers = arguments.powers};
  if (const std::optional<Cycle>& cycle = file.options.cycle) {
    options.pre = cycle->pre;
    options.post = cycle->post;
  }
  const ModeAnalysis analysis = analyze(file.problem, options);

  std::optional<double> measured;
  if (arguments.measure) {
    ProgressLine progress("measure", common.quiet);
    measured =
        measure_convergence_factor(file.problem, {Cycle::Shape::W, options.pre, options.post},
                                   progress.attached_to(file.options));
  }
  print(common.json ? analyze_json(options, analysis, measured, file.notes)
                    : summary(options, analysis, measured));
}

}  // namespace fracheat::cli
