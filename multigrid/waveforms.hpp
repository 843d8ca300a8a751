#pragma once

#include "hmatrix/line_kernels.hpp"

// The data of waveform relaxation, as its kernels see them.

namespace fracheat::detail {

/// A space-time field as [leaf][place][step]. It may be a ring that holds only the leaves in work.
template <class Real>
class Waveforms {
 public:
  Waveforms() = default;
  /// `mask` selects a leaf's position in the ring.
  Waveforms(std::span<Real> values, std::size_t places, std::size_t mask)
      : values_(view(values, places * leaf_size)), mask_(mask) {}

  /// The first place's value at one step of a leaf; null for a field that is absent.
  FRACHEAT_INLINE Real* at(std::size_t leaf, int step) const {
    return values_.data() == nullptr ? nullptr : &values_(leaf & mask_, step);
  }

 private:
  View<Real**> values_;
  std::size_t mask_ = 0;
};

/// What every stage works on.
template <class In, class Out = In>
struct StageFields {
  Waveforms<In> base;
  Waveforms<In> in;
  Waveforms<Out> out;
  Range leaves;
  /// Absent but for a nonlinear source, whose cycle runs in double precision.
  Waveforms<In> slope{};
};

/// What a stage needs to run through time.
template <class Real>
struct Memory {
  HMatrixView<Real> matrix;
  /// [group][carried][group_size], from the operation's first group.
  View<Real**> state;
  std::size_t first_group;
  int carried;

  template <int Lanes>
  [[nodiscard]] FRACHEAT_INLINE TimeLines<Real, Lanes> lines(std::size_t place) const {
    return TimeLines<Real, Lanes>(&state(place / group_size - first_group, place % group_size),
                                  carried);
  }
};

template <int Lanes, int Rows, class Real, class P>
FRACHEAT_INLINE void store_points(Real* field, std::size_t place, const P* values) {
  FRACHEAT_UNROLL
  for (int p = 0; p < Rows; ++p) store<Lanes>(field + (place + p) * leaf_size, values[p]);
}

/// A leaf's values at `Lanes` places, with the places as the lanes.
template <int Lanes, class Real>
FRACHEAT_INLINE void load_lines(const Waveforms<Real>& field, std::size_t leaf, std::size_t place,
                                Pack<Real, Lanes>* values) {
  FRACHEAT_UNROLL
  for (int step = 0; step < leaf_size; step += Lanes) {
    const Real* from = field.at(leaf, step) + place * leaf_size;
    FRACHEAT_UNROLL
    for (int p = 0; p < Lanes; ++p) values[step + p] = load<Lanes>(from + p * leaf_size);
    transpose<Lanes>(values + step);
  }
}

}  // namespace fracheat::detail
