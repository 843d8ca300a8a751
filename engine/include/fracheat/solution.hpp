#pragma once

/// @file
/// The result of a solve.

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <fracheat/functions.hpp>
#include <fracheat/grid.hpp>
#include <fracheat/report.hpp>

namespace fracheat {

/// The block of nodes that one MPI rank holds. Each node of the grid is in exactly one part. If the
/// grid is too small for all ranks, some parts are empty.
struct Part {
  /// The index of the block's first node, along x, y and z.
  std::array<std::size_t, 3> first{};
  /// The number of nodes in the block, along x, y and z.
  std::array<std::size_t, 3> shape{1, 1, 1};

  /// The number of nodes in the block.
  [[nodiscard]] std::size_t size() const noexcept { return shape[0] * shape[1] * shape[2]; }
};

/// The values `u[m][i][j][k]` at each kept time and each node, including the boundary.
///
/// Values outside Problem::active are NaN. Across MPI ranks, a solution holds only the nodes of
/// this rank's part(). Copies share the values, which stay valid after the solver is destroyed.
class Solution {
 public:
  /// The value at time index m and node (i, j, k) of the whole grid. Throws InvalidInput if an
  /// index is out of range, or the node is outside part().
  [[nodiscard]] double operator()(std::size_t m, std::size_t i = 0, std::size_t j = 0,
                                  std::size_t k = 0) const;
  /// The values at time index m, with the last index varying fastest. Throws InvalidInput if m is
  /// out of range.
  [[nodiscard]] std::span<const double> slice(std::size_t m) const;
  /// All slices, one after the other.
  [[nodiscard]] std::span<const double> values() const noexcept {
    return {values_.get(), times_.size() * part_.size()};
  }

  /// The kept times.
  [[nodiscard]] const std::vector<double>& times() const noexcept { return times_; }
  /// The grid. It has no axes for an equation without space, or for a MatrixProblem, whose values
  /// are `u[m][i]`.
  [[nodiscard]] const Grid& grid() const noexcept { return grid_; }
  /// The number of nodes along x, y and z, on all ranks together. The unknowns of a MatrixProblem
  /// count along x.
  [[nodiscard]] const std::array<std::size_t, 3>& shape() const noexcept { return shape_; }
  /// The block of nodes that this rank holds.
  [[nodiscard]] const Part& part() const noexcept { return part_; }
  /// What the solve did, with any notes.
  [[nodiscard]] const Report& report() const noexcept { return report_; }
  /// The curves that Options::observe asked for.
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

/// The largest difference between `u` and `exact`, over all kept times and nodes. It uses at most
/// `u.report().threads` threads. Across ranks, all must call it, and all get the overall maximum.
/// Throws InvalidInput if `exact` is not finite.
[[nodiscard]] double max_error(const Solution& u, const SpaceTimeFunction& exact);

}  // namespace fracheat
