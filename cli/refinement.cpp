#include "cli/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <fracheat/errors.hpp>

#include "cli/files/results.hpp"

namespace fracheat::cli {
namespace {

std::vector<double> with_midpoints(const std::vector<double>& nodes) {
  std::vector<double> result;
  for (const double node : nodes) {
    if (!result.empty()) result.push_back(std::midpoint(result.back(), node));
    result.push_back(node);
  }
  return result;
}

/// For each node of `coarse`, the node of `fine` at the same place.
std::vector<std::size_t> shared_nodes(const Grid& coarse, const Grid& fine) {
  std::vector<std::size_t> nodes{0};
  for (std::size_t a = 0; a < coarse.dimension(); ++a) {
    const Axis& few = coarse.axes()[a];
    const Axis& many = fine.axes()[a];
    std::vector<std::size_t> longer;
    for (const std::size_t outer : nodes) {
      for (std::size_t i = 0; i < few.size(); ++i) {
        longer.push_back(outer * many.size() + i * (many.cells() / few.cells()));
      }
    }
    nodes = std::move(longer);
  }
  return nodes;
}

}  // namespace

Time refined(Time time) {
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

double max_difference(const Solution& coarse, const Solution& fine) {
  const std::vector<std::size_t> nodes = shared_nodes(coarse.grid(), fine.grid());
  const bool same_nodes = coarse.slice(0).size() == fine.slice(0).size();
  const std::size_t stride = fine.times().size() == coarse.times().size() ? 1 : 2;
  double largest = 0;
  for (std::size_t m = 0; m < coarse.times().size(); ++m) {
    const double time = coarse.times()[m];
    if (std::abs(fine.times()[stride * m] - time) > 1e-12 * std::abs(time)) {
      throw InvalidInput("time.grading", "capped differently on each level",
                         "lower, or output.times given, so that the levels share their times");
    }
    const std::span<const double> few = coarse.slice(m);
    const std::span<const double> many = fine.slice(stride * m);
    for (std::size_t i = 0; i < few.size(); ++i) {
      largest = std::max(largest, std::abs(few[i] - many[same_nodes ? i : nodes[i]]));
    }
  }
  return largest;
}

}  // namespace fracheat::cli
