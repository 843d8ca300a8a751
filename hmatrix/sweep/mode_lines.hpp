#pragma once

#include <cstddef>
#include <span>

#include "hmatrix/sweep/hmatrix.hpp"

// Time lines that belong to no grid point. A line holds the steps from 1 on, in whole leaves. The
// H-matrix must have no delay, and the device's memory must be the host's.

namespace fracheat::detail {

/// Algorithm 4 for each of some modes: (R + eigenvalues[k]) x_k = amplitudes[k] forcing, from 0.
struct ModeLines {
  const HMatrix<double>* matrix;
  std::span<const double> eigenvalues;
  std::span<const double> amplitudes;
  std::span<const double> forcing;
  std::span<double* const> lines;

  /// Different items may run at once.
  static constexpr std::size_t modes_in_item = 8;

  [[nodiscard]] std::size_t items() const noexcept {
    return divide_up(eigenvalues.size(), modes_in_item);
  }
  void run(Range some, Queue queue) const;
};

/// Algorithm 3 for the forcing that stands for an initial value of 1: minus the column 0 of R.
void find_initial_forcing(const HMatrix<double>& matrix, std::span<double> line, Queue queue);

}  // namespace fracheat::detail
