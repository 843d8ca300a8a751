#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <fracheat/functions.hpp>
#include <fracheat/grid.hpp>
#include <fracheat/report.hpp>

namespace fracheat {

/// The block of nodes that one rank holds: along x, y and z, `shape` nodes from node `first`. The
/// parts of all ranks cover the grid once; a rank that the grid is too small for has an empty one.
struct Part {
  std::array<std::size_t, 3> first{};
  std::array<std::size_t, 3> shape{1, 1, 1};

  [[nodiscard]] std::size_t size() const noexcept { return shape[0] * shape[1] * shape[2]; }
};

/// The values u[m][i][j][k] at each kept time and each node, those on the boundary included. It is
/// NaN outside Problem::active. Across
/// ranks, it has the nodes of this rank's part.
/// Copies share the values, which stay valid after the solver is gone.
class Solution {
 public:
  /// The value at time m and node (i, j, k) of the grid. Throws InvalidInput for an index out of
  /// range, or of the part.
  [[nodiscard]] double operator()(std::size_t m, std::size_t i = 0, std::size_t j = 0,
                                  std::size_t k = 0) const;
  /// The values at time m, with the last index fastest. Throws InvalidInput for m out of range.
  [[nodiscard]] std::span<const double> slice(std::size_t m) const;
  /// All slices, one after the other.
  [[nodiscard]] std::span<const double> values() const noexcept {
    return {values_.get(), times_.size() * part_.size()};
  }

  [[nodiscard]] const std::vector<double>& times() const noexcept { return times_; }
  /// Without axes for a MatrixProblem, whose values are u[m][i], and for an equation without space.
  [[nodiscard]] const Grid& grid() const noexcept { return grid_; }
  /// The nodes of all ranks along x, y and z. The unknowns of a MatrixProblem count along x.
  [[nodiscard]] const std::array<std::size_t, 3>& shape() const noexcept { return shape_; }
  [[nodiscard]] const Part& part() const noexcept { return part_; }
  [[nodiscard]] const Report& report() const noexcept { return report_; }
  [[nodiscard]] const Curves& curves() const noexcept { return report_.curves; }

 private:
  friend class Solver;
  friend double max_error(const Solution& u, const SpaceTimeFunction& exact);
  Solution(Grid grid, std::vector<double> times, std::array<std::size_t, 3> shape, Part part,
           Communicator communicator);

  Grid grid_;
  std::vector<double> times_;
  std::array<std::size_t, 3> shape_;
  Part part_;
  Communicator communicator_;
  std::shared_ptr<double> values_;
  Report report_;
};

/// The largest difference between u and `exact` over all kept times and nodes, computed on at most
/// u.report().threads threads. Throws InvalidInput where `exact` is not finite. Across ranks,
/// all call it and get the largest of all.
[[nodiscard]] double max_error(const Solution& u, const SpaceTimeFunction& exact);

}  // namespace fracheat
