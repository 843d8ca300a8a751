#pragma once

#include <optional>
#include <span>
#include <vector>

#include "operators/space/stencil.hpp"

namespace fracheat::detail {

// The boundary of the domain, piece by piece. Faces are numbered as in faces_of.

/// A piece of a face that bounds one corner of a node's control volume.
struct Patch {
  /// The node's number in the grid, and the corner, which is active.
  std::size_t node;
  Corner corner;
  /// The axis of its normal.
  std::size_t axis;
  double area;
  bool is_wall;

  /// The outward normal's component along that axis.
  [[nodiscard]] double normal() const noexcept { return corner.sides[axis] == high ? -1 : 1; }
  /// Where coefficients are sampled for it.
  [[nodiscard]] Point position(const Grid& grid) const;
};

/// A patch that stands for a whole corner, so that a Material can be sampled there. Its area is the
/// corner's volume.
inline Patch whole_corner(std::size_t node, const Corner& corner) {
  return {node, corner, 2, corner.across(2) * corner.halves[2], true};
}

/// Adds those of one node that belong to a face.
void add_patches(const Stencil& stencil, const Index& node, std::size_t face,
                 std::vector<Patch>& patches);

/// The patches of one face at this rank's unknown points, and the point of each.
struct Surface {
  std::size_t face;
  std::vector<Patch> patches{};
  std::vector<Index> points{};

  Surface(const Stencil& stencil, std::size_t number);
};

/// Robin's k times the area of each patch. With no time, a coefficient that depends on it counts as
/// 0. Both throw InvalidInput.
Buffer<double> transfers_through(const Problem& problem, const Lattice& lattice, std::size_t face,
                                 std::span<const Patch> patches, std::optional<double> time);
/// What leaves through each patch for each unit of u: that, and what a flow carries out.
Buffer<double> losses_through(const Problem& problem, const Lattice& lattice, std::size_t face,
                              std::span<const Patch> patches, std::optional<double> time);

/// A note for walls that cut across the grid as a staircase, if a flow runs into them or if
/// anything passes through them, since their area is too large. All ranks call it.
std::optional<std::string> staircase_note(const Problem& problem, const Stencil& stencil);

/// An edge from one of this rank's unknown points to a node that a Dirichlet face holds.
struct Contact {
  Index point;
  std::size_t axis;
  Side side;
  Index node;
};

std::vector<Contact> contacts_with(const Stencil& stencil, std::size_t face);

}  // namespace fracheat::detail
