#pragma once

#include <optional>
#include <span>

#include "multigrid/cycle/plan.hpp"

// From the matrices of a hierarchy to the storage formats that kernels read.

namespace fracheat::detail {

Plan::Storage lay_out(const Level& level, const ForRanges& for_ranges);

/// The part of a matrix that an operation uses.
struct Coefficients {
  /// The first are taken as they are. The others belong to the level's couplings, and are divided
  /// by the mass of their row, as the diagonal then is.
  enum class Values { weights, stiffness, stiffness_and_mass, mass, whole_mass };

  /// Colours of the output's level, and of the input's.
  Range rows;
  Range columns{};
  const Sparse* matrix = nullptr;
  Values values = Values::weights;
  std::span<const double> diagonal{};
  /// Within a sweep, the colours whose values have changed since their ghosts were last filled.
  std::optional<Range> changed{};
};

struct StoredLevel {
  const Level& level;
  const Plan::Storage& storage;
  /// Layout::points.
  std::span<const int> points;
};

/// The halo that fills the ghosts among some storage indices; of a level in rows, their whole rows.
/// All ranks call it.
Halo find_halo(StoredLevel in, std::span<const int> indices);

/// The part of the halo of a sparse level's couplings that fills the ghosts of some colours.
Halo halo_of_colours(StoredLevel in, const Halo& neighbours, Range colours);

/// Sets an operation's items, matrix and diagonal.
void pack(const Coefficients& coefficients, StoredLevel out, StoredLevel in,
          const ForRanges& for_ranges, Operation& operation);

}  // namespace fracheat::detail
