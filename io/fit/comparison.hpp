#pragma once

#include <fracheat/observation.hpp>

#include "io/fit/fit.hpp"

namespace fracheat::cli {

/// The curves NAME and NAME_data for each fitted one. They have each time of the data, several
/// times over where a curve has several data then. NaN stands where there is no datum.
[[nodiscard]] Curves comparison_of(const Fit& fit);

}  // namespace fracheat::cli
