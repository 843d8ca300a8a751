#pragma once

#include "hmatrix/sweep/hmatrix.hpp"
#include "operators/space/layout.hpp"
#include "support/pack.hpp"
#include "support/views.hpp"

// The arithmetic of one leaf, with grid points as the lanes. A leaf's values stay in registers.

namespace fracheat::detail {

template <class Real>
class HMatrixView {
 public:
  explicit HMatrixView(const HMatrix<Real>& matrix)
      : leaves_(view(matrix.leaves)),
        slots_(view(matrix.slots)),
        values_(view(matrix.values)),
        columns_behind_(matrix.columns_behind),
        basis_size_(matrix.basis_size),
        first_leaf_(matrix.first_leaf) {}

  FRACHEAT_INLINE Leaf<Real> operator[](std::size_t index) const {
    return Leaf<Real>::at(leaves_(index - first_leaf_), slots_.data(), values_.data(),
                          columns_behind_, basis_size_);
  }

 private:
  View<const LeafRecord*> leaves_;
  View<const int*> slots_;
  View<const Real*> values_;
  int columns_behind_;
  int basis_size_;
  std::size_t first_leaf_;
};

/// The state of `Lanes` neighbouring points, within that of their group: [slot][group_size].
template <class Real, int Lanes>
class State {
 public:
  using Values = Pack<Real, Lanes>;

  /// The next group's state is `stride` numbers on.
  FRACHEAT_INLINE State(Real* first, std::size_t stride) : first_(first), stride_(stride) {}

  FRACHEAT_INLINE Values operator[](int slot) const {
    return load<Lanes>(first_ + slot * static_cast<std::ptrdiff_t>(group_size));
  }
  FRACHEAT_INLINE void set(int slot, const Values& values) const {
    store<Lanes>(first_ + slot * static_cast<std::ptrdiff_t>(group_size), values);
  }
  FRACHEAT_INLINE void clear(int slots) const {
    for (int slot = 0; slot < slots; ++slot) set(slot, Values{});
  }

  /// Changes from the basis of the leaf before to this one's.
  FRACHEAT_INLINE void rebase(const Leaf<Real>& leaf) const {
    if (leaf.far.rebase.rows == 0) return;
    Values basis[max_basis_size];
    for (int i = 0; i < leaf.basis_size; ++i) basis[i] = (*this)[i];
    for (int k = 0; k < leaf.far.rebase.rows; ++k) {
      const Real* row = leaf.far.rebase.values + k * leaf.basis_size;
      Values sum{};
      for (int i = 0; i < leaf.basis_size; ++i) sum += row[i] * basis[i];
      set(leaf.far.rebase.slots[k], sum);
    }
  }

  /// y -= the far field's part of R u, on the leaf's steps. The state must be in the leaf's basis.
  FRACHEAT_INLINE void subtract_history(const Leaf<Real>& leaf, Values* y) const {
    const auto read = leaf.far.read;
    subtract_columns(read.values, read.rows, y, [&](int k) FRACHEAT_INLINE_LAMBDA {
      prefetch(first_, read.slots[k] * group_size + stride_);
      return (*this)[read.slots[k]];
    });
  }

  /// Takes a window of u into the state.
  FRACHEAT_INLINE void absorb(const typename Leaf<Real>::Part& write, const Values* window) const {
    const auto [slots, values, rows] = write;
    constexpr int at_once = 3;
    int k = 0;
    for (; k + at_once <= rows; k += at_once) {
      absorb_rows<at_once>(slots + k, values + k * (window_size + 1), window);
    }
    for (; k < rows; ++k) absorb_rows<1>(slots + k, values + k * (window_size + 1), window);
  }

  /// y -= the product of `count` columns of leaf_size entries with factor(0), factor(1), ...
  template <class Factor>
  FRACHEAT_INLINE static void subtract_columns(const Real* columns, int count, Values* y,
                                               Factor factor) {
    constexpr int rows_in_registers = sizeof(Values) == 64 ? leaf_size : leaf_size / 2;
    FRACHEAT_UNROLL
    for (int first = 0; first < leaf_size; first += rows_in_registers) {
      for (int k = 0; k < count; ++k) {
        const Values x = factor(k);
        const Real* column = columns + k * leaf_size + first;
        FRACHEAT_UNROLL
        for (int m = 0; m < rows_in_registers; ++m) y[first + m] -= column[m] * x;
      }
    }
  }

 private:
  /// Keeps two partial sums for each of several rows, since a single sum would wait for each
  /// multiply-add.
  template <int Rows>
  FRACHEAT_INLINE void absorb_rows(const int* slots, const Real* rows, const Values* window) const {
    constexpr int length = window_size + 1;
    Values sums[Rows][2]{};
    FRACHEAT_UNROLL
    for (int j = 0; j < length; ++j) {
      FRACHEAT_UNROLL
      for (int k = 0; k < Rows; ++k) {
        sums[k][j % 2] += rows[k * length + j] * (j < window_size ? window[j] : (*this)[slots[k]]);
      }
    }
    FRACHEAT_UNROLL
    for (int k = 0; k < Rows; ++k) set(slots[k], sums[k][0] + sums[k][1]);
  }

  Real* first_;
  std::size_t stride_;
};

}  // namespace fracheat::detail
