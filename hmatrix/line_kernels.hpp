#pragma once

#include "hmatrix/leaf_kernels.hpp"

namespace fracheat::detail {

/// The time lines of `Lanes` grid points, worked through one leaf after the other.
///
/// This is the paper's recursion over the block tree, unrolled: it reaches the diagonal leaves in
/// the order of time, and before each applies the blocks to the left of it, which the state holds.
/// The H-matrix must have no delay.
template <class Real, int Lanes>
class TimeLines {
 public:
  using Values = Pack<Real, Lanes>;

  /// `memory` is the lanes' part of an array [group][HMatrix::carried()][group_size].
  FRACHEAT_INLINE TimeLines(Real* memory, int carried)
      : last_(memory, 0),
        state_(memory + overlap * group_size, carried * group_size),
        carried_(carried) {}

  /// Begins the lines from u_0 = `initial`.
  FRACHEAT_INLINE void start(const Values& initial) const {
    last_.clear(carried_);
    last_.set(overlap - 1, initial);
  }

  /// Algorithm 3 on the next leaf: y -= R x.
  FRACHEAT_INLINE void subtract_product(const Leaf<Real>& leaf, const Values* x, Values* y) const {
    subtract_past(leaf, y);
    FRACHEAT_UNROLL
    for (int j = 0; j < leaf_size; ++j) subtract_column(leaf, j, j, x[j], y);
    remember(leaf, x);
  }

  /// Algorithm 4 on the next leaf: x = (R + shift(m))^-1 x, with a shift for each lane.
  template <class Shift>
  FRACHEAT_INLINE void forward_substitution(const Leaf<Real>& leaf, Shift shift, Values* x) const {
    subtract_past(leaf, x);
    FRACHEAT_UNROLL
    for (int j = 0; j < leaf_size; ++j) {
      x[j] *= 1 / (leaf.own[j * leaf_size + j] + shift(j));  // Off the chain of dependences.
      subtract_column(leaf, j, j + 1, x[j], x);
    }
    remember(leaf, x);
  }

 private:
  FRACHEAT_INLINE void subtract_past(const Leaf<Real>& leaf, Values* y) const {
    state_.subtract_history(leaf, y);
    state_.subtract_columns(leaf.behind, overlap, y,
                            [&](int k) FRACHEAT_INLINE_LAMBDA { return last_[k]; });
  }

  FRACHEAT_INLINE static void subtract_column(const Leaf<Real>& leaf, int j, int first_row,
                                              Values x, Values* y) {
    FRACHEAT_UNROLL
    for (int m = 0; m < leaf_size; ++m) {
      if (m >= first_row) y[m] -= leaf.own[j * leaf_size + m] * x;
    }
  }

  FRACHEAT_INLINE void remember(const Leaf<Real>& leaf, const Values* x) const {
    Values window[window_size];
    FRACHEAT_UNROLL
    for (int j = 0; j < window_size; ++j) window[j] = j < overlap ? last_[j] : x[j - overlap];
    FRACHEAT_UNROLL
    for (int j = 0; j < overlap; ++j) last_.set(j, window[leaf_size + j]);
    state_.absorb(leaf, window);
  }

  /// The last values of the leaf before.
  State<Real, Lanes> last_;
  State<Real, Lanes> state_;
  int carried_;
};

}  // namespace fracheat::detail
