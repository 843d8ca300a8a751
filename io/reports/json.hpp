#pragma once

#include <optional>
#include <span>
#include <string>

#include <fracheat/report.hpp>

#include "io/fit/fit.hpp"

// What a solve or a fit has found, as JSON.

namespace fracheat::cli {

[[nodiscard]] std::string solve_json(const Report& report, std::optional<double> max_error,
                                     double output_seconds, std::span<const std::string> notes);

[[nodiscard]] std::string fit_json(const Fit& fit, std::span<const std::string> notes);

}  // namespace fracheat::cli
