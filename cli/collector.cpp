#include "cli/collector.hpp"

#include <algorithm>
#include <utility>

#include "engine/parts.hpp"

namespace fracheat::cli {
namespace {

using detail::Box;
using detail::Index;

constexpr std::size_t values_in_slab = std::size_t{1} << 18;

Box nodes_in(const Slab& slab, const Part& part) {
  Box nodes = detail::box_of(part);
  const auto [first, end] = nodes.along[0];
  nodes.along[0] = {std::clamp(slab.planes.first, first, end),
                    std::clamp(slab.planes.end, first, end)};
  return nodes;
}

}  // namespace

Collector::Collector(const Solution& u, Ranks ranks)
    : u_(&u),
      ranks_(std::move(ranks)),
      shape_(u.shape()),
      parts_(ranks_.gather(std::vector{u.part()})) {}

std::vector<Slab> Collector::slabs() const {
  const std::size_t planes = std::max<std::size_t>(values_in_slab / (shape_[1] * shape_[2]), 1);
  const std::size_t times = std::max<std::size_t>(planes / shape_[0], 1);
  std::vector<Slab> result;
  for (std::size_t m = 0; m * times < u_->times().size(); ++m) {
    for (std::size_t i = 0; i * planes < shape_[0]; ++i) {
      result.push_back(
          {detail::nth_part(m, times, u_->times().size()), detail::nth_part(i, planes, shape_[0])});
    }
  }
  return result;
}

std::span<const double> Collector::collect(const Slab& slab) {
  // A slab has one time or all planes, so each rank's share of it is contiguous in memory.
  const Box own = nodes_in(slab, u_->part());
  const std::size_t first = detail::box_of(u_->part()).position(own.first());
  const auto share = u_->values().subspan(slab.times.first * u_->part().size() + first,
                                          slab.times.size() * own.size());
  if (!ranks_.are_several()) return share;
  const auto shares = ranks_.gather(std::vector(share.begin(), share.end()));
  if (ranks_.rank() != 0) return {};

  Box all = Box::whole(shape_);
  all.along[0] = slab.planes;
  values_.resize(slab.times.size() * all.size());
  for (int rank = 0; rank < ranks_.size(); ++rank) {
    auto next = shares[rank].begin();
    for (std::size_t m = 0; m < slab.times.size(); ++m) {
      for_each_index(nodes_in(slab, parts_[rank].front()), [&](const Index& at) {
        values_[m * all.size() + all.position(at)] = *next++;
      });
    }
  }
  return values_;
}

}  // namespace fracheat::cli
