#pragma once

#include <fracheat/observation.hpp>

#include "io/results/output.hpp"

namespace fracheat::cli {

/// As CSV: the header t and the names, and then a row for each time. A value that is NaN leaves its
/// cell empty. Throws WriteFailed.
void write_curves(OutputFile& file, const Curves& curves);

}  // namespace fracheat::cli
