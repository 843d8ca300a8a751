// Subdiffusion from u = sin(x). The exact solution is E_0.4(-t^0.4) sin(x), which is 0.44206 at
// t = 1 and x = pi / 2.

#include <cmath>
#include <iostream>
#include <numbers>

#include <fracheat/fracheat.hpp>

int main() {
  fracheat::Problem problem{
      .order = 0.4,
      .grid = fracheat::Grid::uniform({0.0, std::numbers::pi}, 1024),
      .time = {.end = 1.0, .scheme = fracheat::Scheme::l2, .accuracy = 1e-6},
      .initial = [](fracheat::Point p) { return std::sin(p.x); },
  };
  const fracheat::Solution u = fracheat::solve(problem, {.output_times = {1.0}});
  std::cout << u(0, 512) << '\n' << u.report();
}
