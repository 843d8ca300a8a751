#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace fracheat::cli {

/// What a result file holds, without the datasets that only the .xdmf needs.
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
