#pragma once

#include <optional>
#include <span>
#include <string>

#include <fracheat/mode_analysis.hpp>

#include "cli/refinement.hpp"

// What converge and analyze print as JSON.

namespace fracheat::cli {

[[nodiscard]] std::string converge_json(const Study& study, std::span<const std::string> notes);

[[nodiscard]] std::string analyze_json(const AnalysisOptions& options, const ModeAnalysis& analysis,
                                       std::optional<double> measured_factor,
                                       std::span<const std::string> notes);

}  // namespace fracheat::cli
