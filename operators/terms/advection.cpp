#include "operators/terms/advection.hpp"

#include "support/text.hpp"

namespace fracheat::detail {

std::optional<std::string> peclet_note(double peclet) {
  if (peclet <= 1 + 1e-9) return std::nullopt;
  const std::string cause =
      "the grid does not resolve the flow: the cell Peclet number, velocity * cell width / "
      "diffusivity, ";
  if (peclet > 1e4) {
    return cause +
           "is huge where next to nothing diffuses, so the scheme is of first order and smears "
           "fronts; compare with a finer grid";
  }
  const double factor = diffusive_share(peclet) + peclet / 2;
  return cause + "reaches " + to_brief_text(peclet) +
         ", so the scheme acts there as if the diffusivity were " + to_brief_text(factor) +
         " times as large; refine the grid until it is below 1";
}

}  // namespace fracheat::detail
