#pragma once

#include <optional>

#include "operators/space/transfer.hpp"

namespace fracheat::detail {

/// A point smoother smooths only along the strong couplings, so an axis is coarsened only if its
/// cells are about as narrow as the `smallest` of any axis with more than one point.
bool is_coarsened(std::size_t cells, double width, double smallest);

/// The paper's coarsening, along the axes with the smallest cells. Nothing, unless the stencil is
/// regular, the cells along each axis are alike, and the coefficients change gently from one to the
/// next. All ranks call it.
std::optional<Coarsening> coarsen_geometrically(const Stencil& stencil);

}  // namespace fracheat::detail
