#pragma once

#include <optional>
#include <span>
#include <string>

#include <fracheat/mode_analysis.hpp>
#include <fracheat/report.hpp>

#include "cli/refinement.hpp"
#include "operators/for_ranges.hpp"

// Everything that the command writes as JSON.

namespace fracheat::cli {

[[nodiscard]] std::string solve_json(const Report& report, std::optional<double> max_error,
                                     double output_seconds, std::span<const std::string> notes);

[[nodiscard]] std::string converge_json(const Study& study, std::span<const std::string> notes);

[[nodiscard]] std::string analyze_json(const AnalysisOptions& options, const ModeAnalysis& analysis,
                                       std::optional<double> measured_factor,
                                       std::span<const std::string> notes);

/// Chrome's trace format has a complete event for each task, with commas between, and a process for
/// each rank.
inline constexpr auto trace_opening = R"({"displayTimeUnit":"ms","traceEvents":[)";
inline constexpr auto trace_closing = "\n]}\n";
[[nodiscard]] std::string trace_events(std::span<const TaskRecord> trace, detail::Range tasks,
                                       int rank);

}  // namespace fracheat::cli
