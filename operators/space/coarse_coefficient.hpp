#pragma once

#include <cstddef>
#include <optional>

#include "operators/space/stencil.hpp"

namespace fracheat::detail {

/// The `wanted` means of the diffusivity `along` an axis, or else of the reaction, whichever ranks
/// hold the values that they are made from. All ranks call it.
Coefficient coarse_coefficient(const Stencil& fine, std::optional<std::size_t> along,
                               const Averaging& averaging, const Window& wanted);

}  // namespace fracheat::detail
