#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "hmatrix/sweep/hmatrix.hpp"
#include "support/device.hpp"

namespace fracheat::detail {

/// The slices before a step, from the latest back. The first `count` are of its own leaf, and the
/// weights are their entries in its row of R.
struct RecentSteps {
  std::array<const double*, leaf_size - 1> slices;
  std::array<double, leaf_size - 1> weights;
  int count;
};

/// Algorithm 4 over whole spatial slices: the memory of a method that takes one step at a time.
///
/// It keeps the state of an H-matrix with a delay of one leaf, and a ring of slices. A slice first
/// collects the right side of its step, and then holds its solution. For each leaf:
///
///   1. subtract_behind, for the leaf before it;
///   2. for each step, right_side or recent, and the caller's solve. Meanwhile look_ahead prepares
///      the next leaf: it needs none of these steps, and leaves the `depth` before them alone.
///
/// Each of these works on a range of blocks of points, and different ranges may run at once.
class SliceHistory {
 public:
  static constexpr std::size_t delay = 1;
  static constexpr std::size_t block_size = 128;
  /// The solved slices before the present one that are always kept.
  static constexpr int depth = 6;

  /// `indices` is a multiple of group_size, or half a group for a history that never extrapolates.
  /// Each slice is followed by room for so many `ghosts`. The device's memory must be the host's.
  SliceHistory(const HMatrix<double>& matrix, std::size_t indices, Device& device,
               std::size_t ghosts = 0);
  static double bytes_needed(double indices, double steps, double slots);

  [[nodiscard]] const HMatrix<double>& matrix() const noexcept { return matrix_; }
  /// Changes to other leaves of the same matrix. A leaf's work needs itself and the next.
  void use(const HMatrix<double>& part) noexcept { matrix_ = part; }
  [[nodiscard]] std::size_t blocks() const noexcept { return divide_up(indices_, block_size); }
  [[nodiscard]] Range indices(Range blocks) const noexcept {
    return {blocks.first * block_size, std::min(blocks.end * block_size, indices_)};
  }
  [[nodiscard]] std::span<double> slice(std::size_t step) const noexcept {
    return {ring_.data + step % ring_size_ * stride(), indices_};
  }
  /// R_{m,m}.
  [[nodiscard]] double diagonal(std::size_t step) const noexcept { return *diagonal_entry(step); }
  /// What right_side subtracts, for a solver that does so itself.
  [[nodiscard]] RecentSteps recent(std::size_t step) const noexcept;
  /// Everything that changes from step to step: the slices 0 to ring_size() - 1, and the state as
  /// [group][slot][group_size].
  [[nodiscard]] std::size_t ring_size() const noexcept { return ring_size_; }
  [[nodiscard]] std::span<double> state() const noexcept { return state_.values(); }

  /// Forgets everything. The caller then puts u_0 in slice 0.
  void clear(Range blocks) const;
  void subtract_behind(std::size_t leaf, Range blocks, Queue queue) const;
  /// Sets the slices of the next leaf to minus their far history.
  void look_ahead(std::size_t leaf, Range blocks, Queue queue) const;

  /// A first guess for a step: the polynomial through so many slices before it, by their index.
  struct Extrapolation {
    int slices = 0;
    /// For each block, where the largest magnitude of the right side may be left.
    std::span<double> largest{};
  };
  /// Sets `right` to the step's slice minus the rest of its history. With an extrapolation, the
  /// slice then becomes the first guess.
  void right_side(std::size_t step, Range blocks, std::span<double> right, Extrapolation guess,
                  Queue queue) const;

 private:
  [[nodiscard]] std::size_t slots() const noexcept { return std::max(matrix_.state_slots, 1); }
  [[nodiscard]] std::size_t stride() const noexcept { return ring_.extents[1] * ring_.extents[2]; }
  /// The address of R_{m,m}. The other entries of its row lie before it, leaf_size apart.
  [[nodiscard]] const double* diagonal_entry(std::size_t step) const noexcept;
  template <int Count>
  [[nodiscard]] auto slices(std::size_t last) const;

  HMatrix<double> matrix_;
  std::size_t indices_;
  std::size_t ring_size_;
  /// [step][cache line][point], and [group][slot][point].
  SpaceTimeArray<double> ring_;
  SpaceTimeArray<double> state_;
};

}  // namespace fracheat::detail
