#include <fracheat/solution.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fracheat/errors.hpp>

#include "engine/graph/team.hpp"
#include "engine/mpi/message_passing.hpp"
#include "engine/parts.hpp"
#include "operators/data/sampling.hpp"
#include "support/guest.hpp"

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

double max_error_in_part(const Solution& u, const SpaceTimeFunction& exact) {
  using namespace detail;  // NOLINT(google-build-using-namespace)
  constexpr std::size_t times_at_once = 16;
  constexpr std::size_t nodes_at_once = 2048;
  const Box part = box_of(u.part());
  const std::size_t nodes = part.size();
  const std::size_t tiles = divide_up(nodes, nodes_at_once);
  Sites all = u.grid().dimension() > 0 ? grid_nodes(u.grid()) : numbered(product(u.shape()));
  all = with_part(all, part, u.shape());
  all.is_outside = [&](std::size_t node) {
    return !u.values().empty() && std::isnan(u.values()[all.within_part(node)]);
  };
  const Sampler sampler("equation.exact", exact, all, part.positions_in(u.shape()), u.times(),
                        in_parallel);
  std::vector<double> errors(divide_up(u.times().size(), times_at_once) * tiles);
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
  return errors.empty() ? 0 : std::ranges::max(errors);
}

}  // namespace

Solution::Solution(Grid grid, std::vector<double> times, std::array<std::size_t, 3> shape,
                   Part part, Communicator communicator)
    : grid_(std::move(grid)),
      times_(std::move(times)),
      shape_(shape),
      part_(part),
      communicator_(std::move(communicator)) {}

double Solution::operator()(std::size_t m, std::size_t i, std::size_t j, std::size_t k) const {
  const detail::Index index{i, j, k};
  const std::array names{"the index i", "the index j", "the index k"};
  const detail::Box part = detail::box_of(part_);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    require_below(names[axis], index[axis], shape_[axis]);
    if (const auto [first, end] = part.along[axis]; !part.along[axis].contains(index[axis])) {
      throw InvalidInput(names[axis], std::to_string(index[axis]),
                         "in this rank's part: at least " + std::to_string(first) + " and below " +
                             std::to_string(end));
    }
  }
  return slice(m)[part.position(index)];
}

std::span<const double> Solution::slice(std::size_t m) const {
  require_below("the time index m", m, times_.size());
  return values().subspan(m * part_.size(), part_.size());
}

double max_error(const Solution& u, const SpaceTimeFunction& exact) {
  const detail::Ranks ranks = ranks_of(u.communicator_);
  double error = 0;
  detail::as_guest([&] {
    ranks.together([&] {
      detail::Team(u.report().threads).execute([&] { error = max_error_in_part(u, exact); });
      error = ranks.largest(error);
    });
  });
  return error;
}

}  // namespace fracheat
