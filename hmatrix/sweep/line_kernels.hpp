#pragma once

#include "hmatrix/sweep/leaf_kernels.hpp"

namespace fracheat::detail {

/// The time lines of `Lanes` grid points, worked through one leaf after the other.
///
/// The paper's Algorithms 3 and 4 recurse over the block tree. They reach the diagonal leaves in
/// the order of time, and before each they apply the blocks to its left, as A (B^T x). Here a leaf
/// finds those B^T x in the state, and adds its own part to them for the leaves after it. The state
/// is either handed from leaf to leaf, or found by TreePasses. The H-matrix must have no delay.
template <class Real, int Lanes>
class TimeLines {
 public:
  using Values = Pack<Real, Lanes>;

  /// `memory` is the lanes' part of an array [group][HMatrix::carried()][group_size].
  FRACHEAT_INLINE TimeLines(Real* memory, int carried) : TimeLines(memory, memory, carried) {}
  /// For one leaf, in whose basis the state `before` it is already. That stays as it is, and the
  /// leaf's own part goes to `moments`, unless that is null.
  FRACHEAT_INLINE TimeLines(Real* before, Real* moments, int carried)
      : before_(before), after_(moments), carried_(carried) {}

  /// Begins the lines from u_0 = `initial`.
  FRACHEAT_INLINE void start(const Values& initial) const {
    last(before_).clear(carried_);
    last(before_).set(overlap - 1, initial);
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
  /// The last values of the leaf before, and the far field's state.
  FRACHEAT_INLINE static State<Real, Lanes> last(Real* memory) { return {memory, 0}; }
  FRACHEAT_INLINE State<Real, Lanes> state(Real* memory) const {
    return {memory + overlap * group_size, carried_ * group_size};
  }

  FRACHEAT_INLINE void subtract_past(const Leaf<Real>& leaf, Values* y) const {
    if (after_ == before_) state(before_).rebase(leaf);
    state(before_).subtract_history(leaf, y);
    State<Real, Lanes>::subtract_columns(
        leaf.behind, overlap, y, [&](int k) FRACHEAT_INLINE_LAMBDA { return last(before_)[k]; });
  }

  FRACHEAT_INLINE static void subtract_column(const Leaf<Real>& leaf, int j, int first_row,
                                              Values x, Values* y) {
    FRACHEAT_UNROLL
    for (int m = 0; m < leaf_size; ++m) {
      if (m >= first_row) y[m] -= leaf.own[j * leaf_size + m] * x;
    }
  }

  FRACHEAT_INLINE void remember(const Leaf<Real>& leaf, const Values* x) const {
    if (after_ == nullptr) return;
    Values window[window_size];
    FRACHEAT_UNROLL
    for (int j = 0; j < window_size; ++j)
      window[j] = j < overlap ? last(before_)[j] : x[j - overlap];
    if (after_ != before_) last(after_).clear(carried_);
    FRACHEAT_UNROLL
    for (int j = 0; j < overlap; ++j) last(after_).set(j, window[leaf_size + j]);
    state(after_).absorb(leaf.far.write, window);
  }

  Real* before_;
  Real* after_;
  int carried_;
};

}  // namespace fracheat::detail
