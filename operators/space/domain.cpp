#include "operators/space/domain.hpp"

#include <algorithm>
#include <utility>

namespace fracheat::detail {

Domain::Domain(Stencil stencil, const Grid& grid)
    : stencil_(std::move(stencil)),
      nodes_(stencil_->nodes_of(grid)),
      shape_(stencil_->lattice.shape()),
      node_shape_(stencil_->lattice.node_shape()),
      first_node_(stencil_->lattice.node({})),
      own_(stencil_->own()),
      part_(stencil_->part()) {}

Domain::Domain(HostMatrices matrices)
    : matrices_(std::move(matrices)),
      shape_{1, 1, matrices_->ranges.size()},
      node_shape_(shape_),
      own_{{Range{0, 1}, Range{0, 1}, matrices_->ranges.own()}},
      part_(own_) {
  nodes_ = with_part(numbered(size()), part_, shape_);
}

int Domain::holder(std::size_t node) const {
  return stencil_ ? stencil_->holder(unflatten(node, node_shape_))
                  : matrices_->ranges.address(node).rank;
}

Box Domain::own_as_nodes() const {
  Box box = own_;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    box.along[axis].first += first_node_[axis];
    box.along[axis].end += first_node_[axis];
  }
  return box;
}

Buffer<std::size_t> Domain::own_nodes(const ForRanges& for_ranges) const {
  return own_as_nodes().positions_in(node_shape_, for_ranges);
}

Buffer<double> Domain::source_factors(const ForRanges& for_ranges) const {
  if (!stencil_)
    return tabulate(own_.size(), for_ranges,
                    [&](std::size_t i) { return 1 / matrices_->rows.divisor(i); });
  return tabulate(own_, for_ranges, [&](const Index& at) { return stencil_->source_factor(at); });
}

double Domain::rate_of_source(std::size_t node) const {
  if (!stencil_) return 1;
  Index at = unflatten(node, node_shape_);
  for (std::size_t axis = 0; axis < 3; ++axis) at[axis] -= first_node_[axis];
  return stencil_->source_factor(at);
}

std::optional<std::size_t> Domain::find(std::size_t point) const {
  const Index at = unflatten(point, shape_);
  return own_.contains(at) ? std::optional(own_.position(at)) : std::nullopt;
}

Buffer<double> Domain::at_points(std::span<const double> in_part, const Layout& layout,
                                 const ForRanges& for_ranges) const {
  Buffer<double> values = tabulate(layout.size, for_ranges, [](std::size_t) { return 0.0; });
  for_ranges(own_.size(), light_grain, [&](Range some) {
    for_each_index(own_as_nodes(), some, [&](std::size_t point, const Index& node) {
      if (stencil_ && stencil_->is_held_by_wall(node)) return;
      values[layout.indices[point]] = in_part[part_.position(node)];
    });
  });
  return values;
}

Buffer<int> Domain::indices_of_nodes(const Layout& layout, const ForRanges& for_ranges) const {
  return tabulate(part_, for_ranges, [&](Index at) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto [first, end] = own_.along[axis];
      if (stencil_) at[axis] = stencil_->lattice.lines[axis].point(at[axis]).value_or(at[axis]);
      at[axis] = std::clamp(at[axis], first, end - 1);
    }
    return layout.indices[own_.position(at)];
  });
}

}  // namespace fracheat::detail
