#include <fracheat/solution.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fracheat/errors.hpp>

#include "engine/team.hpp"
#include "operators/memory.hpp"
#include "operators/sampling.hpp"

namespace fracheat {
namespace {

void require_below(const char* name, std::size_t index, std::size_t size) {
  if (index >= size)
    throw InvalidInput(name, std::to_string(index), "below " + std::to_string(size));
}

double largest_difference(std::span<const double> a, std::span<const double> b) {
  std::array<double, 4> largest{};  // Several, so that the loop does not wait on one.
  std::size_t i = 0;
  for (; i + largest.size() <= a.size(); i += largest.size()) {
    for (std::size_t k = 0; k < largest.size(); ++k)
      largest[k] = std::max(largest[k], std::abs(a[i + k] - b[i + k]));
  }
  for (; i < a.size(); ++i) largest[0] = std::max(largest[0], std::abs(a[i] - b[i]));
  return std::ranges::max(largest);
}

}  // namespace

Solution::Solution(Grid grid, std::vector<double> times, std::size_t points)
    : grid_(std::move(grid)),
      times_(std::move(times)),
      points_(points),
      values_(detail::allocate_doubles(times_.size() * points)) {}

double Solution::operator()(std::size_t m, std::size_t i, std::size_t j, std::size_t k) const {
  const std::array index{i, j, k};
  const std::array names{"the index i", "the index j", "the index k"};
  std::size_t node = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::size_t absent = axis == 0 ? points_ : 1;
    const std::size_t size = axis < grid_.dimension() ? grid_.axes()[axis].size() : absent;
    require_below(names[axis], index[axis], size);
    node = node * size + index[axis];
  }
  return slice(m)[node];
}

std::span<const double> Solution::slice(std::size_t m) const {
  require_below("the time index m", m, times_.size());
  return values().subspan(m * points_, points_);
}

double max_error(const Solution& u, const SpaceTimeFunction& exact) {
  using namespace detail;  // NOLINT(google-build-using-namespace)
  constexpr std::size_t times_at_once = 16;
  constexpr std::size_t nodes_at_once = 2048;
  const std::size_t nodes = u.slice(0).size();
  const std::size_t tiles = divide_up(nodes, nodes_at_once);
  std::vector<double> errors(divide_up(u.times().size(), times_at_once) * tiles);
  Team(u.report().threads).execute([&] {
    const Sampler sampler("equation.exact", exact,
                          u.grid().dimension() > 0 ? grid_nodes(u.grid()) : numbered(nodes),
                          u.times(), in_parallel);
    in_parallel(errors.size(), 1, [&](Range blocks) {
      std::vector<double> values(times_at_once * std::min(nodes, nodes_at_once));
      for (std::size_t block = blocks.first; block < blocks.end; ++block) {
        const Range times = nth_part(block / tiles, times_at_once, u.times().size());
        const Range sites = nth_part(block % tiles, nodes_at_once, nodes);
        sampler.sample(times, sites, values);
        for (std::size_t m = 0; m < times.size(); ++m) {
          const auto own = u.slice(times.first + m).subspan(sites.first, sites.size());
          errors[block] = std::max(
              errors[block], largest_difference(own, std::span(values).subspan(m * sites.size())));
        }
      }
    });
  });
  return std::ranges::max(errors);
}

}  // namespace fracheat
