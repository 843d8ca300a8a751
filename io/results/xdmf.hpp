#pragma once

#include <cstddef>
#include <filesystem>
#include <vector>

#include "io/results/output.hpp"
#include "io/results/results.hpp"

namespace fracheat::cli {

/// Throws BadFile unless an .xdmf can refer to the HDF5 file `data`.
void check_xdmf_reference(const std::filesystem::path& data);

/// The indices of the times that an .xdmf lists: all, or a regular choice if there are thousands.
/// Each costs a dataset in the HDF5 file, and a mesh that ParaView parses before it shows any.
[[nodiscard]] std::vector<std::size_t> steps_in_xdmf(std::size_t times);

/// Describes `result`, which has a grid and is in the HDF5 file `data` beside `file`. Throws
/// WriteFailed.
void write_xdmf(OutputFile& file, const std::filesystem::path& data, const Result& result);

}  // namespace fracheat::cli
