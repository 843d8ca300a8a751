#pragma once

#include "hmatrix/tree/cluster_tree.hpp"
#include "multigrid/kernels/device_operation.hpp"
#include "support/pack.hpp"
#include "support/views.hpp"

namespace fracheat::detail {

/// The spatial side of a stage, where each point holds the steps of a leaf. Vectors run along those
/// steps, so the points may be coupled in any pattern, and a coefficient that varies costs no more
/// than a constant one.
template <class Real>
class Gather {
 public:
  explicit Gather(const DeviceOperation<Real>& operation)
      : starts_(view(operation.matrix.starts)),
        columns_(view(operation.matrix.columns, group_size)),
        values_(view(operation.matrix.values, group_size)),
        diagonal_(view(operation.diagonal)),
        first_group_(operation.first_group) {}

  [[nodiscard]] FRACHEAT_INLINE const Real* diagonal(std::size_t index) const {
    return diagonal_.data() + (index - first_group_ * group_size);
  }

  /// sums[p] = base + C in, for `Rows` storage indices from `index`. `base` may be null. With
  /// several `Packs` of successive steps, the sums of each come after those of the one before.
  template <int Lanes, int Rows, int Packs = 1>
  FRACHEAT_INLINE void combine(std::size_t index, const Real* base, const Real* in,
                               Pack<Real, Lanes>* sums) const {
    FRACHEAT_UNROLL
    for (int k = 0; k < Packs; ++k)
      start<Lanes, Rows>(index, base == nullptr ? nullptr : base + k * Lanes, sums + k * Rows);
    for_each_entry<Rows>(index, [&](int p, std::size_t column, Real value) FRACHEAT_INLINE_LAMBDA {
      FRACHEAT_UNROLL
      for (int k = 0; k < Packs; ++k)
        sums[k * Rows + p] += value * load<Lanes>(in + column * leaf_size + k * Lanes);
    });
  }

  /// sums[p] = base - A in. Differences come first, so rounding scales with them and not with `in`.
  template <int Lanes, int Rows>
  FRACHEAT_INLINE void defect(std::size_t index, const Real* base, const Real* in,
                              Pack<Real, Lanes>* sums) const {
    start<Lanes, Rows>(index, base, sums);
    Pack<Real, Lanes> own[Rows];
    FRACHEAT_UNROLL
    for (int p = 0; p < Rows; ++p) {
      own[p] = load<Lanes>(in + (index + p) * leaf_size);
      sums[p] -= diagonal(index)[p] * own[p];
      prefetch(in + (index + p) * leaf_size, ahead);
    }
    for_each_entry<Rows>(index, [&](int p, std::size_t column, Real value) FRACHEAT_INLINE_LAMBDA {
      sums[p] -= value * (own[p] - load<Lanes>(in + column * leaf_size));
    });
  }

 private:
  static constexpr std::size_t ahead = 2 * group_size * leaf_size;

  template <int Lanes, int Rows>
  FRACHEAT_INLINE static void start(std::size_t index, const Real* base, Pack<Real, Lanes>* sums) {
    FRACHEAT_UNROLL
    for (int p = 0; p < Rows; ++p) sums[p] = Pack<Real, Lanes>{};
    if (base == nullptr) return;
    FRACHEAT_UNROLL
    for (int p = 0; p < Rows; ++p) {
      sums[p] = load<Lanes>(base + (index + p) * leaf_size);
      prefetch(base + (index + p) * leaf_size, ahead);
    }
  }

  template <int Rows, class Visit>
  FRACHEAT_INLINE void for_each_entry(std::size_t index, Visit visit) const {
    const std::size_t group = index / group_size - first_group_;
    const std::size_t end = starts_(group + 1);
    for (std::size_t slice = starts_(group); slice < end; ++slice) {
      const int* columns = &columns_(slice, index % group_size);
      const Real* values = &values_(slice, index % group_size);
      FRACHEAT_UNROLL
      for (int p = 0; p < Rows; ++p) visit(p, static_cast<unsigned>(columns[p]), values[p]);
    }
  }

  View<const std::size_t*> starts_;
  View<const int**> columns_;
  View<const Real**> values_;
  View<const Real*> diagonal_;
  std::size_t first_group_;
};

}  // namespace fracheat::detail
