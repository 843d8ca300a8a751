#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <fracheat/problem.hpp>
#include <fracheat/solution.hpp>

#include "cli/ranks.hpp"

namespace fracheat::cli {

/// The errors of one problem on ever finer meshes.
struct Study {
  struct Level {
    std::size_t steps = 0;
    std::vector<std::size_t> cells{};
    int iterations = 0;
    double seconds = 0;
    /// Unset for the finest level, if levels are compared with each other.
    std::optional<double> error{};
    /// log2 of the error of the level before over this one's.
    std::optional<double> order{};
    /// Whether the error is unset because this level and the next both miss the data.
    bool misses_data = false;
  };

  /// "time", "space" or "both".
  std::string refined;
  bool against_exact = false;
  std::vector<Level> levels{};
};

/// With twice the steps, or a quarter of the accuracy. Given nodes gain their midpoints.
[[nodiscard]] Time refined(Time time);

/// With every cell halved along every axis.
[[nodiscard]] Grid refined(const Grid& grid);

/// The largest difference at the times and nodes of `coarse`, where `fine` is the solution of the
/// refined problem. Throws InvalidInput if it lacks one of those times.
[[nodiscard]] double max_difference(const Solution& coarse, const Solution& fine,
                                    const Ranks& ranks);

}  // namespace fracheat::cli
