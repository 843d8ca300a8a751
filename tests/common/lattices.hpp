#pragma once

#include <numeric>

#include "operators/space/lattice.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::test {

/// f of each point's distances from the low faces.
template <class F>
std::vector<double> at_points(const detail::Lattice& lattice, F f) {
  std::vector<double> values;
  detail::for_each_index(lattice.shape(), [&](const detail::Index& at) {
    std::array<double, 3> x{};
    for (std::size_t a = 0; a < 3; ++a) {
      const auto& widths = lattice.lines[a].widths;
      x[a] =
          std::reduce(widths.begin(),
                      widths.begin() + static_cast<std::ptrdiff_t>(lattice.lines[a].node(at[a])));
    }
    values.push_back(f(x));
  });
  return values;
}

inline Grid random_grid(std::mt19937& random, std::size_t dimension) {
  std::vector<Axis> axes;
  while (axes.size() < dimension) {
    std::vector<double> nodes(4 + random() % 9);
    for (std::size_t i = 1; i < nodes.size(); ++i)
      nodes[i] = nodes[i - 1] + uniform(random, 0.1, 1);
    axes.emplace_back(nodes);
  }
  return Grid(axes);
}

}  // namespace fracheat::test
