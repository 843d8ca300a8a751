#include "multigrid/coarsening/flow.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

#include "operators/ranks/split_matrix.hpp"

namespace fracheat::detail {

Sparse find_upstream(const Sparse& couplings, const Sparse& transposed) {
  Sparse upstream(std::max(couplings.columns(), transposed.columns()));
  RowAccumulator net(upstream.columns());
  for (std::size_t i = 0; i < couplings.rows(); ++i) {
    net.add(couplings.row(i), 1);
    net.add(transposed.row(i), -1);
    double all = 0;
    for (const Sparse::Entry& coupling : couplings.row(i)) all += std::abs(coupling.value);
    for (const auto [j, value] : net.entries()) {
      if (value > all / 10 && all > 0) upstream.add(j, value / all);
    }
    upstream.end_row();
    net.clear();
  }
  return upstream;
}

std::vector<int> order_downstream(const Sparse& upstream) {
  const Sparse downstream = upstream.transposed(upstream.rows(), {});
  std::vector<double> is_own(upstream.rows(), 1.0);
  is_own.resize(std::max(upstream.columns(), upstream.rows()));
  std::vector<double> awaited = upstream * is_own;
  const std::vector<double> whole = awaited;
  using Candidate = std::pair<double, int>;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> candidates;
  for (int i = 0; i < std::ssize(awaited); ++i) candidates.emplace(awaited[i] > 0 ? 1 : 0, i);

  std::vector<int> order;
  std::vector<bool> is_placed(awaited.size());
  while (!candidates.empty()) {
    const int point = candidates.top().second;
    candidates.pop();
    if (is_placed[point]) continue;
    is_placed[point] = true;
    order.push_back(point);
    for (const auto [next, share] : downstream.row(point)) {
      if (!is_placed[next]) candidates.emplace((awaited[next] -= share) / whole[next], next);
    }
  }
  return order;
}

SpatialOperator adjoint(const SpatialOperator& spatial, Numbering& points) {
  SpatialOperator result{.couplings = transposed(spatial.couplings, points, points),
                         .is_symmetric = false};
  for (std::size_t i = 0; i < spatial.size(); ++i) {
    double sum = spatial.diagonal[i];
    for (const Sparse::Entry& coupling : result.couplings.row(i)) sum -= coupling.value;
    // Or rounding would let something out of a flow that conserves u.
    result.add_row(std::abs(sum) > 1e-13 * spatial.diagonal[i] ? sum : 0, spatial.masses[i]);
  }
  return result;
}

/// A few sweeps on a step from u = 1. Only the ratios of neighbours count, and those settle
/// quickly.
std::optional<std::vector<double>> find_profile(const SpatialOperator& spatial, Numbering& points,
                                                double shift) {
  constexpr int sweeps = 10;
  bool piles_up = false;
  for (std::size_t i = 0; i < spatial.size() && !spatial.is_symmetric; ++i)
    piles_up = piles_up || spatial.row_sums[i] < -spatial.diagonal[i] / 100;
  if (spatial.is_symmetric || !points.ranks().any(piles_up)) return std::nullopt;

  const std::vector<int> order = order_downstream(
      find_upstream(spatial.couplings, transposed(spatial.couplings, points, points)));
  const Halo halo(points);
  std::vector<double> u(points.extent(), 1);
  const auto relax = [&](int i) {
    double sum = shift * spatial.masses[i];
    double diagonal = sum + spatial.diagonal[i];
    // A negative coupling goes to the diagonal, which keeps u positive.
    for (const auto [j, value] : spatial.couplings.row(i))
      (value > 0 ? sum : diagonal) += value > 0 ? value * u[j] : -value * u[j] / u[i];
    if (diagonal > 0) u[i] = std::clamp(sum / diagonal, 1e-12, 1e12);
  };
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    std::for_each(order.begin(), order.end(), relax);
    halo.fill(u);
    std::for_each(order.rbegin(), order.rend(), relax);
    halo.fill(u);
  }
  return u;
}

SpatialOperator relative_to(std::span<const double> profile, const SpatialOperator& spatial) {
  SpatialOperator result{.couplings = spatial.couplings, .is_symmetric = false};
  result.couplings.scale(std::vector(spatial.size(), 1.0), profile);
  for (std::size_t i = 0; i < spatial.size(); ++i) {
    const double row_sum = spatial.stiffness_times(i, [&](std::size_t j) { return profile[j]; });
    result.add_row(std::max(row_sum, 0.0), spatial.masses[i] * profile[i]);
  }
  return result;
}

}  // namespace fracheat::detail
