// A host with its own time loop and solver, for D^0.7 u = -rate u with three rates. It stops half
// way, and goes on from the saved history. The exact solution is E_0.7(-rate t^0.7).

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <vector>

#include <fracheat/fracheat.hpp>

namespace {

constexpr std::array rates{0.5, 2.0, 30.0};

void advance(fracheat::History& history, std::size_t last_step) {
  std::vector<double> u(history.size());
  for (std::size_t m = history.completed() + 1; m <= last_step; ++m) {
    const fracheat::History::Step step = history.prepare(m);
    // weight u + history = -rate u
    for (std::size_t i = 0; i < u.size(); ++i) u[i] = -step.history[i] / (step.weight + rates[i]);
    history.commit(m, u);
  }
}

}  // namespace

int main() {
  fracheat::History history(0.7, {.end = 1.0, .steps = 4000}, std::vector(rates.size(), 1.0));
  advance(history, 2000);
  const std::vector<std::byte> checkpoint = history.save();  // For the host's restart file.
  advance(history, history.steps());

  fracheat::History restarted = fracheat::History::restore(checkpoint);
  advance(restarted, restarted.steps());

  bool right = std::ranges::equal(restarted.latest(), history.latest());
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const double exact = fracheat::mittag_leffler(0.7, -rates[i]);
    std::cout << "u = " << restarted.latest()[i] << ", exact " << exact << '\n';
    right = right && std::abs(restarted.latest()[i] - exact) < 1e-4;
  }
  return right ? 0 : 1;
}
