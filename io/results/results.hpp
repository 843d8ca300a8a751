#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include <fracheat/observation.hpp>
#include <fracheat/problem.hpp>
#include <fracheat/solution.hpp>

#include "io/results/output.hpp"
#include "support/range.hpp"

namespace fracheat::cli {

/// A contiguous part of u[m][i][j][k]: some i at one time, or all of them at several.
struct Slab {
  detail::Range times;
  detail::Range planes;
};

/// What a result file holds.
struct Result {
  using Sink = std::function<void(const Slab&, std::span<const double> values)>;

  std::span<const double> times;
  /// The nodes along x, y and z, as far as they exist. Empty without a grid: u is then u[m, i].
  std::vector<std::vector<double>> axes;
  /// The values at each time.
  std::size_t nodes;
  /// Passes all of u to the sink, in order. It is called once for each file.
  std::function<void(const Sink&)> stream;
  /// The text of the problem, in UTF-8.
  std::string_view problem;
  /// False for an ordinary equation: u is then u[m].
  bool has_space = true;
  /// For each cell, 1 if it is in the domain and otherwise 0. Empty if all are.
  std::vector<unsigned char> active{};
  Curves curves{};

  /// The extents of u.
  [[nodiscard]] std::vector<std::size_t> shape() const;
};

/// All of a Result but its `stream` and its `problem`. It refers to the times of `u`.
[[nodiscard]] Result layout_of(const Solution& u, const Problem& problem, bool has_matrices);
/// The `axes` of a Result on `grid`.
[[nodiscard]] std::vector<std::vector<double>> axes_of(const Grid& grid);

/// To be called before solving. Throws BadFile for an unknown extension, for two results in one
/// file, or for a result that would replace one of `inputs`; and WriteFailed as check_output_path.
/// Those of the `others` that are not empty count as results in any format.
void check_result_paths(std::span<const std::filesystem::path> paths,
                        std::span<const std::filesystem::path> inputs = {},
                        const std::vector<std::filesystem::path>& others = {});

/// Adds `result` to `files` in the format of the extension of `path`: .npy, .csv, or .h5 with its
/// .xdmf. Throws WriteFailed.
void write_result(OutputFiles& files, const std::filesystem::path& path, const Result& result);

}  // namespace fracheat::cli
