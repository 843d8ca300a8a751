#pragma once

#include <fracheat/observation.hpp>

#include "io/fit/fit.hpp"

namespace fracheat::cli {

/// The model as NAME and the data as NAME_data, for each fitted curve. A time repeats if a curve
/// has several data at it. NaN stands where there is no datum.
[[nodiscard]] Curves comparison_of(const Fit& fit);

}  // namespace fracheat::cli
