#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

#include <fracheat/grid.hpp>

#include "cli/files/output.hpp"

namespace fracheat::cli {

/// What a result file holds.
struct Result {
  std::span<const double> times;
  /// The nodes along x, y and z, as far as they exist. Empty without a grid: u is then u[m, i].
  std::vector<std::vector<double>> axes;
  /// u[m][i][j][k]
  std::span<const double> values;
  /// The text of the problem, in UTF-8.
  std::string_view problem;

  /// The extents of u.
  [[nodiscard]] std::vector<std::size_t> shape() const;
};

/// The `axes` of a Result on `grid`.
[[nodiscard]] std::vector<std::vector<double>> axes_of(const Grid& grid);

/// To be called before solving. Throws BadFile for an unknown extension, for two results in one
/// file, or for a result that would replace one of `inputs`; and WriteFailed as check_output_path.
void check_result_paths(std::span<const std::filesystem::path> paths,
                        std::span<const std::filesystem::path> inputs = {});

/// Adds `result` to `files` in the format of the extension of `path`: .npy, .csv, or .h5 with its
/// .xdmf. Throws WriteFailed.
void write_result(OutputFiles& files, const std::filesystem::path& path, const Result& result);

}  // namespace fracheat::cli
