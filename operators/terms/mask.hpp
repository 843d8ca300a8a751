#pragma once

#include "operators/space/coefficient.hpp"
#include "operators/space/lattice.hpp"
#include "support/for_ranges.hpp"

namespace fracheat::detail {

/// The cells of a box that belong to the domain, around one rank's points.
class Mask {
 public:
  /// Whether none, some or all of the cells around a node are active.
  enum class Place { outside, wall, inside };

  /// Throws InvalidInput.
  Mask(const SpaceFunction& active, const Grid& grid, Lattice lattice, const Box& points,
       const ForRanges& for_ranges);

  /// 1 for the active ones, and 0 for the others.
  [[nodiscard]] const Coefficient& cells() const noexcept { return cells_; }
  [[nodiscard]] bool is_active(const Index& cell) const noexcept { return cells_[cell] != 0; }
  [[nodiscard]] Place place(const Index& node) const noexcept;
  /// By its number in the grid.
  [[nodiscard]] bool is_outside(std::size_t node) const noexcept {
    return place(unflatten(node, lattice_.node_shape())) == Place::outside;
  }

 private:
  Lattice lattice_;
  Coefficient cells_;
};

/// The values of Problem::active in some cells, by their numbers. Throws InvalidInput.
Buffer<double> sample_active(const SpaceFunction& active, const Grid& grid,
                             std::span<const std::size_t> cells, const ForRanges& for_ranges);

}  // namespace fracheat::detail
