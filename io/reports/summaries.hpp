#pragma once

#include <optional>
#include <string>

#include <fracheat/report.hpp>

#include "io/fit/fit.hpp"

// What a solve or a fit has found, as text for a reader. The notes are left out.

namespace fracheat::cli {

/// `error` is the largest difference from the exact solution.
[[nodiscard]] std::string solve_summary(Report report, std::optional<double> error);

[[nodiscard]] std::string fit_summary(const Fit& fit);

}  // namespace fracheat::cli
