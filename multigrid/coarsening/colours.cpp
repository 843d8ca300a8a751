#include "multigrid/coarsening/colours.hpp"

#include <algorithm>
#include <numeric>

#include "multigrid/coarsening/flow.hpp"

namespace fracheat::detail {
namespace {

Buffer<int> colour_greedily(const Sparse& couplings, const std::vector<int>& classes) {
  const Sparse transposed = couplings.transposed();
  Buffer<int> colours(classes.size(), -1);
  // For each colour, the latest point that had it beside it.
  std::vector<std::size_t> taken_for;
  for (const int current : {0, 1}) {
    const std::size_t first = taken_for.size();
    for (std::size_t i = 0; i < classes.size(); ++i) {
      if (classes[i] != current) continue;
      for (const Sparse* matrix : {&couplings, &transposed}) {
        for (const Sparse::Entry& entry : matrix->row(i)) {
          if (colours[entry.column] >= 0) taken_for[colours[entry.column]] = i;
        }
      }
      std::size_t colour = first;
      while (colour < taken_for.size() && taken_for[colour] == i) ++colour;
      if (colour == taken_for.size()) taken_for.push_back(i);
      colours[i] = static_cast<int>(colour);
    }
  }
  return colours;
}

/// A colour is a front of points that lie equally far downstream. Each is a stage of the
/// cycle, so after some fronts the colours begin anew.
Buffer<int> colour_downstream(const Sparse& couplings, const Sparse& transposed,
                              const Sparse& upstream) {
  std::size_t period = 32;
  for (std::size_t i = 0; i < couplings.rows(); ++i)
    period = std::max(period, couplings.row(i).size() + transposed.row(i).size() + 1);
  std::vector<std::size_t> fronts(couplings.rows());
  Buffer<int> colours(couplings.rows(), -1);
  std::vector<int> taken_for(period, -1);
  std::vector<int> is_used(period);
  for (const int i : order_downstream(upstream)) {
    for (const Sparse* matrix : {&couplings, &transposed}) {
      for (const Sparse::Entry& entry : matrix->row(i)) {
        if (colours[entry.column] >= 0) taken_for[colours[entry.column]] = i;
      }
    }
    for (const Sparse::Entry& entry : upstream.row(i)) {
      if (colours[entry.column] >= 0) fronts[i] = std::max(fronts[i], fronts[entry.column] + 1);
    }
    while (taken_for[fronts[i] % period] == i) ++fronts[i];
    is_used[colours[i] = static_cast<int>(fronts[i] % period)] = 1;
  }
  std::exclusive_scan(is_used.begin(), is_used.end(), is_used.begin(), 0);
  for (int& colour : colours) colour = is_used[colour];
  return colours;
}

}  // namespace

Buffer<int> colour_points(const SpatialOperator& spatial, const std::vector<int>& classes) {
  if (!spatial.is_symmetric) {
    const Sparse transposed = spatial.couplings.transposed();
    const Sparse upstream = find_upstream(spatial.couplings);
    if (10 * upstream.entries() > spatial.size())
      return colour_downstream(spatial.couplings, transposed, upstream);
  }
  return colour_greedily(spatial.couplings, classes);
}

}  // namespace fracheat::detail
