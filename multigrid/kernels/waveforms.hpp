#pragma once

#include "hmatrix/sweep/line_kernels.hpp"

// The data of waveform relaxation, as its kernels see them.

namespace fracheat::detail {

/// A space-time field as [leaf][index][step]. It may be a ring that holds only the leaves in work.
template <class Real>
class Waveforms {
 public:
  Waveforms() = default;
  /// A ring has a power of two of the `leaves`.
  Waveforms(const SpaceTimeArray<Real>& values, std::size_t leaves)
      : values_(view(values)),
        ring_mask_(values.extents[0] < leaves ? values.extents[0] - 1 : ~std::size_t{0}) {}

  /// The first point's value at one step of a leaf; null for a field that is absent.
  FRACHEAT_INLINE Real* at(std::size_t leaf, int step) const {
    if (values_.data() == nullptr) return nullptr;
    return values_.data() + (leaf & ring_mask_) * values_.extent(1) * leaf_size + step;
  }

 private:
  View<Real***> values_;
  std::size_t ring_mask_ = 0;
};

/// What every stage works on.
template <class In, class Out = In>
struct StageFields {
  Waveforms<In> base;
  Waveforms<In> in;
  Waveforms<Out> out;
  Range leaves;
  /// Only a nonlinear source has one, and its cycle runs in double precision.
  Waveforms<In> jacobian{};
};

/// What a stage needs to run through time.
template <class Real>
struct Memory {
  HMatrixView<Real> matrix;
  /// [group][carried][group_size], from the operation's first group.
  View<Real***> state;
  std::size_t first_group;
  int carried;

  template <int Lanes>
  [[nodiscard]] FRACHEAT_INLINE TimeLines<Real, Lanes> lines(std::size_t index) const {
    return TimeLines<Real, Lanes>(&state(index / group_size - first_group, 0, index % group_size),
                                  carried);
  }
};

template <int Lanes, int Rows, class Real, class P>
FRACHEAT_INLINE void store_points(Real* field, std::size_t index, const P* values) {
  FRACHEAT_UNROLL
  for (int p = 0; p < Rows; ++p) store<Lanes>(field + (index + p) * leaf_size, values[p]);
}

/// A leaf's values at `Lanes` points, with the points as the lanes.
template <int Lanes, class Real>
FRACHEAT_INLINE void load_lines(const Waveforms<Real>& field, std::size_t leaf, std::size_t index,
                                Pack<Real, Lanes>* values) {
  FRACHEAT_UNROLL
  for (int step = 0; step < leaf_size; step += Lanes) {
    const Real* from = field.at(leaf, step) + index * leaf_size;
    FRACHEAT_UNROLL
    for (int p = 0; p < Lanes; ++p) values[step + p] = load<Lanes>(from + p * leaf_size);
    transpose<Lanes>(values + step);
  }
}

}  // namespace fracheat::detail
