#pragma once

#include "io/results/output.hpp"
#include "io/results/results.hpp"

namespace fracheat::cli {

/// Writes u, t and the axes. With a grid it adds what the .xdmf refers to: xdmf/points, the
/// position of every node, and xdmf/u/M, a view of u at time M. Throws WriteFailed.
void write_hdf5(OutputFile& file, const Result& result);

}  // namespace fracheat::cli
