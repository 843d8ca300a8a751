#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "operators/ranks/host_matrices.hpp"
#include "operators/space/layout.hpp"
#include "operators/space/stencil.hpp"

namespace fracheat::detail {

/// Where a problem lives: on a box, or on the unknowns of a host's matrices.
///
/// Data and results belong to *nodes*. The *points* are the nodes whose values are unknown,
/// and those that a mask leaves idle.
class Domain {
 public:
  /// It refers to the grid.
  Domain(Stencil stencil, const Grid& grid);
  explicit Domain(HostMatrices matrices);

  /// One of the two is null.
  [[nodiscard]] const Stencil* stencil() const noexcept { return stencil_ ? &*stencil_ : nullptr; }
  [[nodiscard]] const HostMatrices* matrices() const noexcept {
    return matrices_ ? &*matrices_ : nullptr;
  }
  [[nodiscard]] bool has_consistent_mass() const noexcept {
    return matrices_ && matrices_->rows.has_consistent_mass();
  }

  [[nodiscard]] const Sites& nodes() const noexcept { return nodes_; }
  [[nodiscard]] const Index& node_shape() const noexcept { return node_shape_; }
  /// This rank's part of the nodes, and their numbers.
  [[nodiscard]] const Box& part() const noexcept { return part_; }
  [[nodiscard]] Buffer<std::size_t> part_nodes(const ForRanges& for_ranges) const {
    return part_.positions_in(node_shape_, for_ranges);
  }

  /// The rank in whose part a node is.
  [[nodiscard]] int holder(std::size_t node) const;

  /// The points of all ranks.
  [[nodiscard]] std::size_t size() const noexcept { return product(shape_); }
  /// The numbers of this rank's points among those, and among the nodes.
  [[nodiscard]] Buffer<std::size_t> own_points() const { return own_.positions_in(shape_); }
  [[nodiscard]] Buffer<std::size_t> own_nodes(const ForRanges& for_ranges) const;
  /// What a unit of the source adds to D u at each of this rank's points. It is 0 at idle ones.
  [[nodiscard]] Buffer<double> source_factors(const ForRanges& for_ranges) const;
  /// The same factor for a nonlinear source, at the node of one of this rank's points. With a
  /// host's matrices it is 1, since their nonlinear source is given as a rate.
  [[nodiscard]] double rate_of_source(std::size_t node) const;
  /// Where a point is among this rank's, if it is one of them.
  [[nodiscard]] std::optional<std::size_t> find(std::size_t point) const;

  /// From values at the nodes of the part, those at this rank's points, by storage index.
  [[nodiscard]] Buffer<double> at_points(std::span<const double> in_part, const Layout& layout,
                                         const ForRanges& for_ranges) const;
  /// For each node of the part, the storage index that holds its value. The index is arbitrary if
  /// the value is given by a boundary condition or belongs to another rank.
  [[nodiscard]] Buffer<int> indices_of_nodes(const Layout& layout,
                                             const ForRanges& for_ranges) const;

 private:
  [[nodiscard]] Box own_as_nodes() const;

  std::optional<Stencil> stencil_;
  std::optional<HostMatrices> matrices_;
  Sites nodes_;
  /// A host's unknowns count as a line.
  Index shape_;
  Index node_shape_;
  Index first_node_{};
  Box own_;
  Box part_;
};

}  // namespace fracheat::detail
