#pragma once

#include <span>

#include <fracheat/report.hpp>

#include "cli/ranks.hpp"
#include "io/results/output.hpp"

namespace fracheat::cli {

/// In Chrome's trace format: a process for each rank, and a complete event for each of its tasks.
/// All ranks call it, and the first gives the file.
void write_trace(OutputFile* file, std::span<const TaskRecord> trace, const Ranks& ranks);

}  // namespace fracheat::cli
