#include "cli/json.hpp"

#include "io/reports/json_object.hpp"

namespace fracheat::cli {

std::string converge_json(const Study& study, std::span<const std::string> notes) {
  Json object;
  object["refine"] = study.refined;
  object["against"] = study.against_exact ? "exact" : "next level";
  for (const Study::Level& level : study.levels) {
    Json& row = object["levels"].emplace_back();
    row["steps"] = level.steps;
    row["cells"] = level.cells;
    row["error"] = or_null(level.error);
    row["order"] = or_null(level.order);
    row["misses_data"] = level.misses_data;
    row["iterations"] = level.iterations;
    row["seconds"] = level.seconds;
  }
  return with_notes(std::move(object), notes);
}

std::string analyze_json(const AnalysisOptions& options, const ModeAnalysis& analysis,
                         std::optional<double> measured_factor,
                         std::span<const std::string> notes) {
  Json object;
  object["pre"] = options.pre;
  object["post"] = options.post;
  object["smoothing_factor"] = analysis.smoothing_factor;
  object["two_grid_factor"] = analysis.two_grid_factor;
  if (!analysis.norms.empty()) object["norms"] = analysis.norms;
  if (measured_factor) object["measured_factor"] = *measured_factor;
  return with_notes(std::move(object), notes);
}

}  // namespace fracheat::cli
