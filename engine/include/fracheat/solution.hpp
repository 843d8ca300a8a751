#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <fracheat/functions.hpp>
#include <fracheat/grid.hpp>
#include <fracheat/report.hpp>

namespace fracheat {

/// The values u[m][i][j][k] at each kept time and each node, those on the boundary included.
/// Copies share the values, which stay valid after the solver is gone.
class Solution {
 public:
  /// The value at time m and node (i, j, k). Throws InvalidInput for an index out of range.
  [[nodiscard]] double operator()(std::size_t m, std::size_t i, std::size_t j = 0,
                                  std::size_t k = 0) const;
  /// The values at time m, in the grid's order. Throws InvalidInput for m out of range.
  [[nodiscard]] std::span<const double> slice(std::size_t m) const;
  /// All slices, one after the other.
  [[nodiscard]] std::span<const double> values() const noexcept {
    return {values_.get(), times_.size() * points_};
  }

  [[nodiscard]] const std::vector<double>& times() const noexcept { return times_; }
  /// Without axes for a MatrixProblem, whose values are u[m][i].
  [[nodiscard]] const Grid& grid() const noexcept { return grid_; }
  [[nodiscard]] const Report& report() const noexcept { return report_; }

 private:
  friend class Solver;
  Solution(Grid grid, std::vector<double> times, std::size_t points);

  Grid grid_;
  std::vector<double> times_;
  std::size_t points_;
  std::shared_ptr<double> values_;
  Report report_;
};

/// The largest difference between u and `exact` over all kept times and nodes, computed on at most
/// u.report().threads threads. Throws InvalidInput where `exact` is not finite.
[[nodiscard]] double max_error(const Solution& u, const SpaceTimeFunction& exact);

}  // namespace fracheat
