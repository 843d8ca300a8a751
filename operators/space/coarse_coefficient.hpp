#pragma once

#include <optional>

#include "operators/space/stencil.hpp"

namespace fracheat::detail {

// For one of a stencil's coefficients: on the edges `along` an axis, or else at the points. All
// ranks make each call.

/// Its values on any window, whichever ranks hold them.
Coefficient fetch(const Stencil& stencil, const Coefficient& held, std::optional<std::size_t> along,
                  const Window& wanted);

/// Its averages, on the window `wanted` of the coarser grid.
Coefficient coarse_coefficient(const Stencil& fine, const Coefficient& values,
                               std::optional<std::size_t> along, const Averaging& averaging,
                               const Window& wanted);

}  // namespace fracheat::detail
