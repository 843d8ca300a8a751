// A host's debug build inlines nothing that it need not, and so is the first to show a vector that
// crosses from one instruction set to another. Both methods must still give the same answer.

#include <cmath>
#include <cstddef>
#include <iostream>

#include <fracheat/fracheat.hpp>

int main() {
  const fracheat::Problem problem{
      .order = 0.4,
      .grid = fracheat::Grid::uniform({0.0, 1.0}, 40),
      .time = {.end = 1.0, .steps = 200},
      .initial = [](fracheat::Point p) { return p.x * (1 - p.x); },
  };
  const auto marched = fracheat::solve(problem, {.method = fracheat::Method::march});
  const auto relaxed = fracheat::solve(problem, {.method = fracheat::Method::wrmg});

  for (std::size_t i = 0; i < marched.values().size(); ++i) {
    const double difference = std::abs(marched.values()[i] - relaxed.values()[i]);
    if (!(difference < 1e-8)) {
      std::cerr << "the methods differ by " << difference << " at value " << i << '\n';
      return 1;
    }
  }
}
