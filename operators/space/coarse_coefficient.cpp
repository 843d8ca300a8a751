#include "operators/space/coarse_coefficient.hpp"

#include <utility>
#include <vector>

namespace fracheat::detail {
namespace {

/// A coefficient of the stencil on any window, from the ranks that hold it.
Coefficient fetch(const Stencil& stencil, const Coefficient& held, std::optional<std::size_t> along,
                  Window wanted) {
  const auto holder = [&](Index at) {
    if (along) {
      const Line& line = stencil.lattice.lines[*along];
      at[*along] = line.point(at[*along]).value_or(0);
    }
    return stencil.blocks.owner(at);
  };
  const Ranks& ranks = stencil.ranks;
  Ranks::Lists<Index> questions(ranks.size());
  for_each_index(wanted, [&](const Index& at) { questions[holder(at)].push_back(at); });
  Ranks::Lists<double> answers;
  for (const std::vector<Index>& asked : ranks.exchange(std::move(questions))) {
    std::vector<double>& answer = answers.emplace_back();
    for (const Index& at : asked) answer.push_back(held[at]);
  }
  answers = ranks.exchange(std::move(answers));
  std::vector<std::size_t> next(ranks.size());
  Buffer<double> values;
  for_each_index(wanted, [&](const Index& at) {
    const int rank = holder(at);
    values.push_back(answers[rank][next[rank]++]);
  });
  return {std::move(values), std::move(wanted)};
}

}  // namespace

Coefficient coarse_coefficient(const Stencil& fine, std::optional<std::size_t> along,
                               const Averaging& averaging, const Window& wanted) {
  const Coefficient& values = along ? fine.diffusivity[*along] : fine.reaction;
  if (!fine.ranks.are_several()) return values.averaged(averaging, wanted);
  const double least = fine.ranks.least(values.least());
  const bool is_that_here =
      fine.own().size() == 0 || (values.is_constant() && values.least() == least);
  if (!fine.ranks.any(!is_that_here)) return Coefficient(least);
  return fetch(fine, values, along, averaging.sources(wanted)).averaged(averaging, wanted);
}

}  // namespace fracheat::detail
