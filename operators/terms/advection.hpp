#pragma once

#include <cmath>
#include <optional>
#include <string>

namespace fracheat::detail {

/// The cell Peclet number: how far the flow along an edge outweighs diffusion.
inline double peclet_number(double diffusivity, double velocity, double width) {
  return velocity == 0 ? 0 : std::abs(velocity) * width / diffusivity;
}

/// Exponential fitting, after Scharfetter and Gummel. The flux that is exact for a steady state
/// along one edge is the upwind one, plus this share of the diffusive one.
inline double diffusive_share(double peclet) {
  return peclet == 0 ? 1 : peclet < 700 ? peclet / std::expm1(peclet) : 0;
}

/// For the largest cell Peclet number, if the fitting then adds much diffusion.
std::optional<std::string> peclet_note(double peclet);

}  // namespace fracheat::detail
