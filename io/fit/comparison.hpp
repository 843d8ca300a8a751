#pragma once

#include "io/fit/fit.hpp"
#include "io/results/output.hpp"

namespace fracheat::cli {

/// Writes CSV with the header t,NAME,NAME_data,... and a row for each time of the data, or several
/// where a curve has several data then. A cell without a datum is empty. Throws WriteFailed.
void write_comparison(OutputFile& file, const Fit& fit);

}  // namespace fracheat::cli
