#pragma once

#include "io/fit/fit.hpp"
#include "io/fit/search.hpp"

namespace fracheat::cli::fitting {

/// Sets the parameters and the degrees of freedom of `fit`, and adds a note on each parameter that
/// is on a bound or not well determined.
void assess_parameters(Fit& fit, const FitTable& table, const Minimum& minimum);

}  // namespace fracheat::cli::fitting
