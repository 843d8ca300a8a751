#include "engine/methods/extrapolation.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace fracheat::detail {

ExtrapolationOrder::ExtrapolationOrder(const Domain& domain, const Layout& layout) {
  // Multiples of the golden ratio spread evenly, and do not line up with the rows of a grid.
  for (int k = 1; k <= 24; ++k) {
    const double share = std::fmod(k * 0.6180339887498949, 1);
    const auto own =
        domain.find(static_cast<std::size_t>(share * static_cast<double>(domain.size())));
    probes_.push_back(own ? std::optional(layout.indices[*own]) : std::nullopt);
  }
}

int ExtrapolationOrder::choose(std::size_t step, const SliceHistory& history,
                               const Ranks& ranks) const {
  constexpr int depth = SliceHistory::depth;
  const auto known = static_cast<int>(std::min<std::size_t>(step, depth));
  if (known == 1) return 1;
  std::vector<double> by_probe(probes_.size() * depth);
  for (std::size_t p = 0; p < probes_.size(); ++p) {
    if (!probes_[p]) continue;
    std::array<double, depth> differences{};
    for (int back = 0; back < known; ++back)
      differences[back] = history.slice(step - 1 - back)[*probes_[p]];
    for (int order = 1; order < known; ++order) {
      for (int back = 0; back + order < known; ++back) differences[back] -= differences[back + 1];
      by_probe[p * depth + order] = std::abs(differences[0]);
    }
  }
  ranks.maximise(by_probe);
  std::array<double, depth> misses{};
  for (std::size_t k = 0; k < by_probe.size(); ++k) misses[k % depth] += by_probe[k];
  const auto best =
      static_cast<int>(std::min_element(&misses[1], &misses[1] + known - 1) - misses.data());
  // The highest order cannot be judged. Trust it where the one below clearly gained.
  return best > 1 && best + 1 == known && misses[best] < misses[best - 1] / 4 ? known : best;
}

}  // namespace fracheat::detail
