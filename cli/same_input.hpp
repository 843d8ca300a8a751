#pragma once

#include "cli/arguments.hpp"
#include "cli/ranks.hpp"
#include "io/problem/problem_file.hpp"

// Checks that all ranks were given the same input. Every rank must call them.

namespace fracheat::cli {

/// Ranks that did different things would wait for each other. Throws BadUsage.
void require_same_command(const Arguments& arguments, const Ranks& ranks);

/// Each rank reads the files for itself, and another machine may have other ones. Throws BadFile.
void require_same_files(const ProblemFile& file, const CommonArguments& common, const Ranks& ranks);

}  // namespace fracheat::cli
