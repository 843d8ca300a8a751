#pragma once

#include "cli/files/output.hpp"
#include "cli/files/results.hpp"

namespace fracheat::cli {

/// The dataset with the position of every node, from which the .xdmf takes its mesh.
inline constexpr const char* points_dataset = "points";

/// Throws WriteFailed.
void write_hdf5(OutputFile& file, const Result& result);

}  // namespace fracheat::cli
