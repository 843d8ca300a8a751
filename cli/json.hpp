#pragma once

#include <optional>
#include <span>
#include <string>

#include <fracheat/mode_analysis.hpp>
#include <fracheat/report.hpp>

#include "cli/refinement.hpp"
#include "io/fit/fit.hpp"

// What the command prints as JSON.

namespace fracheat::cli {

[[nodiscard]] std::string solve_json(const Report& report, std::optional<double> max_error,
                                     double output_seconds, std::span<const std::string> notes);

[[nodiscard]] std::string fit_json(const Fit& fit, std::span<const std::string> notes);

[[nodiscard]] std::string converge_json(const Study& study, std::span<const std::string> notes);

[[nodiscard]] std::string analyze_json(const AnalysisOptions& options, const ModeAnalysis& analysis,
                                       std::optional<double> measured_factor,
                                       std::span<const std::string> notes);

}  // namespace fracheat::cli
