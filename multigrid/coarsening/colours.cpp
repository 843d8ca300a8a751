#include "multigrid/coarsening/colours.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <utility>

#include "multigrid/coarsening/flow.hpp"
#include "operators/ranks/split_matrix.hpp"
#include "operators/ranks/turns.hpp"

namespace fracheat::detail {
namespace {

/// The colours of a rank's points and ghosts, which are -1 until they are chosen.
class Canvas {
 public:
  Canvas(const Sparse& couplings, const Sparse& transposed, const Numbering& points)
      : colours(points.extent(), -1),
        neighbours_{&couplings, &transposed},
        points_(&points),
        halo_(points),
        turns_(halo_, /*most_in_order=*/8) {}

  /// Finds the colours beside a point, for `is_taken`.
  void look_around(std::size_t point) {
    ++look_;
    for (const Sparse* matrix : neighbours_) {
      for (const Sparse::Entry& entry : matrix->row(point)) {
        const int colour = colours[entry.column];
        if (colour >= std::ssize(seen_in_)) seen_in_.resize(colour + 1);
        if (colour >= 0) seen_in_[colour] = look_;
      }
    }
  }
  [[nodiscard]] bool is_taken(std::size_t colour) const {
    return colour < seen_in_.size() && seen_in_[colour] == look_;
  }

  /// Calls `repaint` for each point that has the colour of a ghost beside it. All ranks call it.
  void settle_clashes(const std::function<void(int)>& repaint) {
    halo_.fill(colours);
    const auto decide = [&] {
      for (int i = 0; !points_->is_ghost(i); ++i) {
        if (clashes(i)) repaint(i);
      }
    };
    turns_.take(decide, [&] { halo_.fill(colours); });
  }

  Buffer<int> colours;

 private:
  [[nodiscard]] bool clashes(int point) const {
    const auto is_alike = [&](Sparse::Entry entry) {
      return points_->is_ghost(entry.column) && colours[entry.column] == colours[point];
    };
    return colours[point] >= 0 && std::ranges::any_of(neighbours_, [&](const Sparse* matrix) {
             return std::ranges::any_of(matrix->row(point), is_alike);
           });
  }

  std::array<const Sparse*, 2> neighbours_;
  const Numbering* points_;
  Halo halo_;
  Turns turns_;
  /// For each colour, the latest look that met it.
  std::vector<std::size_t> seen_in_;
  std::size_t look_ = 0;
};

void colour_greedily(Canvas& canvas, const std::vector<int>& classes, const Ranks& ranks) {
  int count = 0;
  for (const int current : {0, 1}) {
    const int first = ranks.largest(count);
    const auto paint = [&](int point) {
      canvas.look_around(point);
      int colour = first;
      while (canvas.is_taken(colour)) ++colour;
      canvas.colours[point] = colour;
      count = std::max(count, colour + 1);
    };
    for (int i = 0; i < std::ssize(classes); ++i) {
      if (classes[i] == current) paint(i);
    }
    canvas.settle_clashes(paint);
  }
}

/// A colour is a front of points that lie equally far downstream. Each is a stage of the
/// cycle, so after `period` fronts the colours begin anew.
void colour_downstream(Canvas& canvas, const Sparse& upstream, std::size_t period) {
  std::vector<std::size_t> fronts(canvas.colours.size());
  const auto paint = [&](int point) {
    canvas.look_around(point);
    while (canvas.is_taken(fronts[point] % period)) ++fronts[point];
    canvas.colours[point] = static_cast<int>(fronts[point] % period);
  };
  for (const int i : order_downstream(upstream)) {
    for (const Sparse::Entry& entry : upstream.row(i)) {
      if (canvas.colours[entry.column] >= 0)
        fronts[i] = std::max(fronts[i], fronts[entry.column] + 1);
    }
    paint(i);
  }
  canvas.settle_clashes(paint);
}

/// Numbers the colours that some rank uses from 0.
void close_gaps(Buffer<int>& colours, const Ranks& ranks) {
  std::vector<double> is_used(ranks.largest(colours.empty() ? 0 : std::ranges::max(colours) + 1));
  for (const int colour : colours) is_used[colour] = 1;
  ranks.maximise(is_used);
  std::exclusive_scan(is_used.begin(), is_used.end(), is_used.begin(), 0.0);
  for (int& colour : colours) colour = static_cast<int>(is_used[colour]);
}

}  // namespace

Buffer<int> colour_points(const SpatialOperator& spatial, Numbering& points,
                          const std::vector<int>& classes) {
  const Ranks& ranks = points.ranks();
  const Sparse& couplings = spatial.couplings;
  const Sparse reversed = transposed(couplings, points, points);
  const Sparse upstream = spatial.is_symmetric ? Sparse() : find_upstream(couplings, reversed);
  Canvas canvas(couplings, reversed, points);
  if (10 * ranks.total(upstream.entries()) > ranks.total(points.own())) {
    std::size_t period = 32;
    for (std::size_t i = 0; i < points.own(); ++i)
      period = std::max(period, couplings.row(i).size() + reversed.row(i).size() + 1);
    colour_downstream(canvas, upstream, ranks.largest(period));
  } else {
    colour_greedily(canvas, classes, ranks);
  }
  canvas.colours.resize(points.own());
  close_gaps(canvas.colours, ranks);
  return std::move(canvas.colours);
}

}  // namespace fracheat::detail
