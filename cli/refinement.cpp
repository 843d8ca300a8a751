#include "cli/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fracheat/errors.hpp>

#include "cli/collector.hpp"
#include "io/formula/landmarks.hpp"
#include "io/results/results.hpp"
#include "operators/space/box.hpp"

namespace fracheat::cli {

Time refined(Time time) {
  if (time.accuracy) *time.accuracy /= 4;
  time.steps *= 2;
  time.nodes = with_midpoints(time.nodes);
  return time;
}

Grid refined(const Grid& grid) {
  std::vector<Axis> axes;
  for (const Axis& axis : grid.axes()) {
    if (axis.is_uniform()) {
      axes.emplace_back(Interval{axis[0], axis[axis.cells()]}, 2 * axis.cells());
    } else {
      axes.emplace_back(with_midpoints(axes_of(Grid({axis})).front()));
    }
  }
  return Grid(std::move(axes));
}

double max_difference(const Solution& coarse, const Solution& fine, const Ranks& ranks) {
  using detail::Index;
  const Index few = coarse.shape();
  const Index many = fine.shape();
  const std::size_t in_space = few == many ? 1 : 2;
  const std::size_t in_time = fine.times().size() == coarse.times().size() ? 1 : 2;
  Collector coarse_values(coarse, ranks);
  Collector fine_values(fine, ranks);
  double largest = 0;
  for (const auto [times, planes] : coarse_values.slabs()) {
    for (std::size_t m = times.first; m < times.end; ++m) {
      const double time = coarse.times()[m];
      if (std::abs(fine.times()[in_time * m] - time) > 1e-12 * std::abs(time)) {
        throw InvalidInput("time.grading", "capped differently on each level",
                           "lower, or output.times given, so that the levels share their times");
      }
      const auto a = coarse_values.collect({{m, m + 1}, planes});
      const auto b =
          fine_values.collect({{in_time * m, in_time * m + 1},
                               {in_space * planes.first, in_space * (planes.end - 1) + 1}});
      for (std::size_t i = 0; i < a.size(); ++i) {
        Index at = detail::unflatten(i, few);
        for (std::size_t& index : at) index *= in_space;
        largest = std::max(largest, std::abs(a[i] - b[detail::flatten(at, many)]));
      }
    }
  }
  return ranks.largest(largest);
}

}  // namespace fracheat::cli
