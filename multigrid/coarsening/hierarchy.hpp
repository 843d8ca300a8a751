#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "multigrid/coarsening/algebraic.hpp"
#include "multigrid/coarsening/level.hpp"
#include "operators/space/domain.hpp"

namespace fracheat::detail {

/// Bounds on the eigenvalues of A, to an order of magnitude.
struct Spectrum {
  double least_eigenvalue = 0;
  double largest_diagonal = 0;
};

/// The grids of a multigrid method, finest first. Time is never coarsened.
///
/// Each rank builds its own rows of each level. The geometric levels are the same on any number of
/// ranks, and so are the others if the first of them is small.
class Hierarchy {
 public:
  /// The most points whose dense eigenvectors are cheaper than more levels.
  static constexpr std::size_t largest_coarsest = 32;

  struct Choices {
    /// Geometric coarsening stops at so many points.
    std::size_t coarsest_size = largest_coarsest;
    /// Newton's method adds a Jacobian diagonal that varies from point to point. An eigenbasis
    /// cannot take that, so the hierarchy then ends in one point.
    bool has_jacobian = false;
    /// Whether geometric levels are stored by rows, where they can be.
    bool wants_rows = false;
    Density density = Density::full;
    /// About the least that the time derivative adds to the diagonal of A.
    double least_shift = 0;
    /// A level of up to so many points and couplings is coarsened whole, on every rank.
    std::size_t largest_replica = 1 << 15;
  };

  /// Coarsens geometrically for as long as that serves, and from there on algebraically. All ranks
  /// call it. Throws TooLarge.
  Hierarchy(const Stencil& finest, const Choices& choices, const ForRanges& for_ranges);
  /// Nothing, for a host's matrices that do not coarsen: a mass is not positive, or the levels
  /// fill.
  static std::optional<Hierarchy> of(const Domain& domain, const Choices& choices,
                                     const ForRanges& for_ranges);

  Ranks ranks;
  std::vector<Level> levels;
  Eigenbasis coarsest;
  Spectrum spectrum;
  bool is_geometric = false;
  bool has_jacobian = false;

 private:
  Hierarchy(Ranks among, const Choices& choices);
  /// Returns the stencil of the first level that it does not add.
  Stencil add_geometric_levels(const Stencil& finest, const Choices& choices,
                               const ForRanges& for_ranges);
  /// Adds a level whose columns number the whole lattice, as do those of the last interpolation.
  void add_block(Level level, const Stencil& stencil);
  /// Coarsens the last level, which is on the lattice of `box` unless that is null. With a bound on
  /// the couplings of all levels, it may give up and return false.
  bool add_algebraic_levels(const Stencil* box, const Choices& choices,
                            std::optional<double> most_couplings, const ForRanges& for_ranges);
  bool add_replicated_levels(const Stencil* box, const Choices& choices,
                             std::optional<double> most_couplings, const ForRanges& for_ranges);
  /// Keeps only the ghosts that a cycle reads on an algebraic level, and fetches their colours.
  void settle_ghosts(std::size_t level);
  void finish(std::size_t first_algebraic, const ForRanges& for_ranges);
};

}  // namespace fracheat::detail
