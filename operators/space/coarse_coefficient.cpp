#include "operators/space/coarse_coefficient.hpp"

#include "operators/space/fetch.hpp"

namespace fracheat::detail {

Coefficient fetch(const Stencil& stencil, const Coefficient& held, std::optional<std::size_t> along,
                  const Window& wanted) {
  const auto holder = [&](Index at) {
    if (along) {
      const Line& line = stencil.lattice.lines[*along];
      at[*along] = line.point(at[*along]).value_or(0);
    }
    return stencil.blocks.owner(at);
  };
  return fetch(stencil.ranks, wanted, holder, [&](const Index& at) { return held[at]; });
}

Coefficient coarse_coefficient(const Stencil& fine, const Coefficient& values,
                               std::optional<std::size_t> along, const Averaging& averaging,
                               const Window& wanted) {
  if (!fine.ranks.are_several()) return values.averaged(averaging, wanted);

  const double least = fine.ranks.least(values.least());
  const bool is_that_here =
      fine.own().size() == 0 || (values.is_constant() && values.least() == least);
  if (!fine.ranks.any(!is_that_here)) return Coefficient(least);
  return fetch(fine, values, along, averaging.sources(wanted)).averaged(averaging, wanted);
}

}  // namespace fracheat::detail
