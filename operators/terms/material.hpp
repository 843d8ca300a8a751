#pragma once

#include <optional>
#include <string>

#include "operators/space/stencil.hpp"
#include "operators/terms/surface.hpp"

namespace fracheat::detail {

/// A property of the material, which may jump from one cell to the next. It counts as 0 in cells
/// that are not active. Its functions throw InvalidInput for a value that it may not have.
struct Material {
  enum class Sign { any, not_negative, positive };

  std::string name;
  const SpaceFunction* function;
  Sign sign = Sign::any;

  /// On the edges `along` an axis, or without one at the points.
  ///
  /// Each edge or point takes the mean over the cells around it. A callable is sampled in each of
  /// those cells right beside the edge or point. That sees an interface there, and keeps second
  /// order in corners, which cell centres would not. From values at nodes, an edge takes the
  /// harmonic mean, since its two halves conduct in series. It takes the arithmetic mean if the
  /// values may have any sign.
  [[nodiscard]] Coefficient sample_on(const Grid& grid, const Stencil& stencil,
                                      std::optional<std::size_t> along,
                                      const ForRanges& for_ranges) const;
  [[nodiscard]] Buffer<double> sample_on(const Grid& grid, const Lattice& lattice,
                                         std::span<const Patch> patches) const;
};

/// The share of each edge's cross-section, or of each control volume, that is active.
Coefficient active_share(const Stencil& stencil, std::optional<std::size_t> along);

/// A position in a corner, at these shares of the cell's widths from its node.
Point position_in(const Grid& grid, const Corner& corner, const std::array<double, 3>& shares);
/// The same with a share along one axis, and right beside the node along the others.
Point position_in(const Grid& grid, const Corner& corner, std::size_t axis, double share);
/// How far into a cell "right beside the node" is, as a share of the cell's width.
inline constexpr double beside_node = 1e-6;

}  // namespace fracheat::detail
