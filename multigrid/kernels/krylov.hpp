#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <variant>

#include "multigrid/cycle/stopping.hpp"
#include "support/device.hpp"
#include "support/range.hpp"
#include "support/ranks.hpp"

namespace fracheat::detail {

/// Where a preconditioner leaves e = B (f - A u), in either precision and some unit.
using Correction = std::variant<std::span<const float>, std::span<const double>>;

/// Truncated GMRES on B A u = B f, in Anderson's form. It needs no symmetry and no further product
/// with A, and each iteration starts from a true residual.
///
/// The latest steps s_j of u changed e by -y_j. The next step is e + sum of c_j (s_j - y_j), with
/// the c_j that minimise |e - sum of c_j y_j|. For each new e, call `multiply` on all blocks,
/// `choose`, and `advance` on all blocks. Different blocks may run at once.
class KrylovSpace {
 public:
  static constexpr int depth = 3;
  /// Sums are taken block by block, so they do not depend on the threads.
  static constexpr std::size_t block_size = 512;

  /// The size of e must be a multiple of group_size, and the device's memory the host's.
  KrylovSpace(Correction e, Device& device);

  [[nodiscard]] std::size_t blocks() const noexcept { return norms_.size(); }
  /// Forgets the earlier steps, as it must when A, B or the unit change.
  void restart() noexcept { steps_ = -1; }
  /// Whether `multiply` has anything to do.
  [[nodiscard]] bool has_steps() const noexcept { return steps_ >= 0; }

  void multiply(Range blocks, Queue queue) const;
  void choose(const Ranks& ranks);
  void advance(Range blocks, double unit, std::span<double> u, Queue queue) const;
  /// After `advance`. A step is small also where GMRES stalls, so e counts as a correction too.
  [[nodiscard]] Norms norms() const { return largest(norms_); }

  /// The products of each y_j with the newest, and then with e.
  using Products = std::array<double, 2 * depth>;

 private:
  Correction e_;
  /// [slot][y or s - y][index], in the precision of e. The slot that comes next holds the latest e
  /// and s instead.
  std::variant<std::span<float>, std::span<double>> vectors_;
  std::span<Products> products_;
  std::span<Norms> norms_;
  /// The steps since the restart, not counting the one that `advance` takes.
  int steps_ = -1;
  std::array<std::array<double, depth>, depth> gram_{};
  std::array<double, depth> weights_{};
};

}  // namespace fracheat::detail
