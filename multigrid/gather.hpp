#pragma once

#include "multigrid/plan.hpp"
#include "operators/pack.hpp"
#include "operators/sliced_matrix.hpp"
#include "operators/views.hpp"

namespace fracheat::detail {

/// An Operation's numbers in a device's memory, with rates multiplied by `scale`.
template <class Real>
struct DeviceOperation {
  DeviceMatrix<Real> matrix;
  std::span<const Real> diagonal;
  std::size_t first_group;

  DeviceOperation(const Operation& operation, double scale, Device& device)
      : matrix(operation.matrix, operation.kind == Operation::Kind::transfer ? 1 : scale, device),
        diagonal(device.upload<Real>(operation.diagonal, scale)),
        first_group(operation.groups.first) {}
};

/// The spatial side of a stage, where each point holds `Width` values: the steps of a leaf, or one.
/// Vectors run along those values, so the points may be linked in any pattern, and a coefficient
/// that varies costs no more than a constant one.
template <class Real, int Width>
class Gather {
 public:
  explicit Gather(const DeviceOperation<Real>& operation)
      : starts_(view(operation.matrix.starts)),
        columns_(view(operation.matrix.columns, group_size)),
        values_(view(operation.matrix.values, group_size)),
        diagonal_(view(operation.diagonal)),
        first_group_(operation.first_group) {}

  [[nodiscard]] FRACHEAT_INLINE const Real* diagonal(std::size_t place) const {
    return diagonal_.data() + (place - first_group_ * group_size);
  }

  /// sums[p] = base + M in, for `Rows` places from `place`. `base` may be null.
  template <int Lanes, int Rows>
  FRACHEAT_INLINE void combine(std::size_t place, const Real* base, const Real* in,
                               Pack<Real, Lanes>* sums) const {
    start<Lanes, Rows>(place, base, sums);
    for_each_entry<Rows>(place, [&](int p, std::size_t column, Real value) FRACHEAT_INLINE_LAMBDA {
      sums[p] += value * load<Lanes>(in + column * Width);
    });
  }

  /// sums[p] = base - A in. Differences come first, so rounding scales with them and not with `in`.
  template <int Lanes, int Rows>
  FRACHEAT_INLINE void defect(std::size_t place, const Real* base, const Real* in,
                              Pack<Real, Lanes>* sums) const {
    start<Lanes, Rows>(place, base, sums);
    Pack<Real, Lanes> own[Rows];
    FRACHEAT_UNROLL
    for (int p = 0; p < Rows; ++p) {
      own[p] = load<Lanes>(in + (place + p) * Width);
      sums[p] -= diagonal(place)[p] * own[p];
      if constexpr (Width > 1) prefetch(in + (place + p) * Width, ahead);
    }
    for_each_entry<Rows>(place, [&](int p, std::size_t column, Real value) FRACHEAT_INLINE_LAMBDA {
      sums[p] -= value * (own[p] - load<Lanes>(in + column * Width));
    });
  }

 private:
  static constexpr std::size_t ahead = 2 * group_size * Width;

  template <int Lanes, int Rows>
  FRACHEAT_INLINE static void start(std::size_t place, const Real* base, Pack<Real, Lanes>* sums) {
    FRACHEAT_UNROLL
    for (int p = 0; p < Rows; ++p) sums[p] = Pack<Real, Lanes>{};
    if (base == nullptr) return;
    FRACHEAT_UNROLL
    for (int p = 0; p < Rows; ++p) {
      sums[p] = load<Lanes>(base + (place + p) * Width);
      if constexpr (Width > 1) prefetch(base + (place + p) * Width, ahead);
    }
  }

  template <int Rows, class Visit>
  FRACHEAT_INLINE void for_each_entry(std::size_t place, Visit visit) const {
    const std::size_t group = place / group_size - first_group_;
    const std::size_t end = starts_(group + 1);
    for (std::size_t slice = starts_(group); slice < end; ++slice) {
      const int* columns = &columns_(slice, place % group_size);
      const Real* values = &values_(slice, place % group_size);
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
