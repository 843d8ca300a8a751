#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "io/results/output.hpp"
#include "io/results/results.hpp"

namespace fracheat::cli {

/// Writes u, t and the axes. With a grid it adds what the .xdmf refers to: xdmf/points, the
/// position of every node, and xdmf/u/M, a view of u at time M. Throws WriteFailed.
void write_hdf5(OutputFile& file, const Result& result);

/// What a result file holds, but for what only the .xdmf needs.
struct StoredResult {
  struct Dataset {
    /// Such as "u", "t", "active" or "curves/outlet".
    std::string name;
    std::vector<std::size_t> shape;
    std::vector<double> values{};
  };
  std::vector<Dataset> datasets{};
  std::string problem{};
};

/// Reads a file of this format version or an earlier one. Throws BadFile or TooLarge.
[[nodiscard]] StoredResult read_hdf5(const std::filesystem::path& path);

}  // namespace fracheat::cli
