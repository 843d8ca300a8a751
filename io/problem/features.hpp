#pragma once

#include <string>
#include <vector>

#include <fracheat/grid.hpp>

#include "io/data/series/series.hpp"
#include "io/formula/formula.hpp"

// Finds features of the data that a mesh may miss: jumps, kinks, pulses and thin layers.

namespace fracheat::cli {

/// A formula of a problem, and where it is sampled.
struct SampledFormula {
  std::string key;
  Formula formula;
  Extent extent;
};

/// The times at which it jumps, kinks or has a short pulse.
[[nodiscard]] std::vector<double> find_breaks(const SampledFormula& sampled);
/// The same for a series, leaving out bends that are smaller than this share of its range.
[[nodiscard]] std::vector<double> find_breaks(const Series& series, Interval span, double smallest);

/// One for each key whose formula has a layer or a peak that is narrower than a cell of the grid.
[[nodiscard]] std::vector<std::string> notes_on_grid(const std::vector<SampledFormula>& formulas,
                                                     const Grid& grid);

}  // namespace fracheat::cli
