#include "engine/step_solver.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace fracheat::detail {

int choose_extrapolation(std::size_t step, const SliceHistory& history) {
  constexpr std::size_t probes = 24;
  const auto known = static_cast<int>(std::min<std::size_t>(step, SliceHistory::depth));
  std::array<double, SliceHistory::depth> misses{};
  const std::size_t size = history.slice(0).size();
  for (std::size_t place = size / probes / 2; place < size; place += size / probes | 1) {
    std::array<double, SliceHistory::depth> differences{};
    for (int back = 0; back < known; ++back)
      differences[back] = history.slice(step - 1 - back)[place];
    for (int order = 1; order < known; ++order) {
      for (int back = 0; back + order < known; ++back) differences[back] -= differences[back + 1];
      misses[order] += std::abs(differences[0]);
    }
  }
  if (known == 1) return 1;
  const auto best =
      static_cast<int>(std::min_element(&misses[1], &misses[1] + known - 1) - misses.data());
  // The highest order cannot be judged. Trust it where the one below clearly gained.
  return best > 1 && best + 1 == known && misses[best] < misses[best - 1] / 4 ? known : best;
}

double error_growth(const Caputo& caputo, std::size_t step, double shift, double slowest_rate) {
  const double rate = std::max(slowest_rate, 0.0);
  const double memory = caputo.moments(step, 1).mean;
  return std::min((shift + rate) / (memory + rate), static_cast<double>(caputo.steps()));
}

}  // namespace fracheat::detail
