#pragma once

#include <filesystem>

#include "cli/files/output.hpp"
#include "cli/files/results.hpp"

namespace fracheat::cli {

/// Throws BadFile unless an .xdmf can refer to the HDF5 file `data`.
void check_xdmf_reference(const std::filesystem::path& data);

/// Describes `result`, which has a grid and is in the HDF5 file `data` beside `file`. Throws
/// WriteFailed.
void write_xdmf(OutputFile& file, const std::filesystem::path& data, const Result& result);

}  // namespace fracheat::cli
