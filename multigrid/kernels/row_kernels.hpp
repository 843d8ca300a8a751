#pragma once

#include "multigrid/coarsening/row_stencil.hpp"
#include "support/pack.hpp"
#include "support/views.hpp"

// Multigrid on one slice, in vectors along the rows of the grid. An item is a row. `Sides` counts a
// row's neighbours: 2 in two dimensions, 4 in three.

namespace fracheat::detail {

template <int Bytes>
inline constexpr int row_lanes =
    lanes_in<float, Bytes> < RowShape::padding ? lanes_in<float, Bytes> : RowShape::padding;

template <class Real>
struct RowStencilView {
  RowShape shape;
  View<const Row*> rows;
  View<const Real*> stiffness;
  View<const Real*> volumes;
};

/// One half of a row of a field, with its neighbours and coefficients.
template <class Real, int Sides>
struct HalfRow {
  static constexpr int count = Sides + 2;
  std::size_t first;
  const Real* neighbours[count];
  const Real* couplings[count];
  const Real* row_sum;
  const Real* volume;

  FRACHEAT_INLINE HalfRow(const RowStencilView<Real>& stencil, const Real* field, std::size_t index,
                          std::size_t parity) {
    const Row& row = stencil.rows(index);
    const std::size_t offset = parity * stencil.shape.half;
    const Real* table = stencil.stiffness.data();
    first = index * stencil.shape.pitch() + offset;
    row_sum = table + row.row_sum + offset;
    volume = stencil.volumes.data() + row.volume + offset;
    FRACHEAT_UNROLL
    for (int side = 0; side < Sides; ++side) {
      neighbours[side] = field + row.neighbours[side] * stencil.shape.pitch() + offset;
      couplings[side] = table + row.couplings[side] + offset;
    }
    // Past either end of the row these read the other half, through a coupling of zero.
    const Real* other =
        field + index * stencil.shape.pitch() + (stencil.shape.half - offset) + parity;
    const Real* even = table + row.along;
    const Real* odd = even + stencil.shape.half + RowShape::padding;
    neighbours[Sides] = other - 1;
    neighbours[Sides + 1] = other;
    couplings[Sides] = parity == 0 ? odd - 1 : even;
    couplings[Sides + 1] = parity == 0 ? even : odd;
  }

  /// The sum of coupling (neighbour - centre).
  template <int Lanes>
  [[nodiscard]] FRACHEAT_INLINE Pack<Real, Lanes> inflow(
      std::size_t i, Pack<Real, Lanes> centre = Pack<Real, Lanes>()) const {
    Pack<Real, Lanes> sum =
        load<Lanes>(couplings[0] + i) * (load<Lanes>(neighbours[0] + i) - centre);
    FRACHEAT_UNROLL
    for (int side = 1; side < count; ++side) {
      sum += load<Lanes>(couplings[side] + i) * (load<Lanes>(neighbours[side] + i) - centre);
    }
    return sum;
  }

  template <int Lanes>
  [[nodiscard]] FRACHEAT_INLINE Pack<Real, Lanes> diagonal(std::size_t i, Real shift) const {
    Pack<Real, Lanes> sum = shift * load<Lanes>(volume + i) + load<Lanes>(row_sum + i);
    FRACHEAT_UNROLL
    for (int side = 0; side < count; ++side) sum += load<Lanes>(couplings[side] + i);
    return sum;
  }
};

/// r = scale volume (right - (shift + A) u).
template <int Sides>
struct RowResidual {
  static constexpr auto label = "fracheat::Rows::residual";
  RowStencilView<double> stencil;
  double shift;
  double scale;
  double dead_band;
  View<const double*> right;
  View<const double*> u;
  View<float*> r;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range rows) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    for (std::size_t k = 2 * rows.first; k < 2 * rows.end; ++k) {
      const HalfRow<double, Sides> row(stencil, u.data(), k / 2, k % 2);
      for (std::size_t i = 0; i < stencil.shape.half; i += lanes) {
        const auto centre = load<lanes>(&u(row.first + i));
        const auto stored = load<lanes>(&right(row.first + i)) - shift * centre;
        const auto flow =
            row.template inflow<lanes>(i, centre) - load<lanes>(row.row_sum + i) * centre;
        auto residual = load<lanes>(row.volume + i) * stored + flow;
        if (dead_band > 0)
          residual =
              drop_below(residual, dead_band * row.template diagonal<lanes>(i, shift) * centre);
        store<lanes>(&r(row.first + i), scale * residual);
      }
    }
  }
};

/// out = scale volume jacobian.
struct RowJacobian {
  static constexpr auto label = "fracheat::Rows::jacobian";
  RowStencilView<double> stencil;
  double scale;
  View<const double*> jacobian;
  View<float*> out;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range rows) const {
    const std::size_t pitch = stencil.shape.pitch();
    for (std::size_t k = rows.first; k < rows.end; ++k) {
      const double* volume = &stencil.volumes(stencil.rows(k).volume);
      for (std::size_t i = 0; i < pitch; ++i) {
        // A larger value could overflow to infinity in a float, and would then turn the zeros of
        // the padding into NaN.
        const double value = scale * volume[i] * jacobian(k * pitch + i);
        out(k * pitch + i) = static_cast<float>(value < 1e30 ? value : 1e30);
      }
    }
  }
};

/// Gauss-Seidel on one colour.
template <int Sides>
struct RowRelax {
  static constexpr auto label = "fracheat::Rows::relax";
  RowStencilView<float> stencil;
  float shift;
  /// 0 for red.
  std::size_t colour;
  bool neighbours_are_zero;
  View<const float*> r;
  View<float*> e;
  /// Times the volume; empty for none.
  View<const float*> jacobian;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range rows) const {
    constexpr int lanes = row_lanes<Bytes>;
    for (std::size_t k = rows.first; k < rows.end; ++k) {
      const HalfRow<float, Sides> row(stencil, e.data(), k, stencil.rows(k).red_half ^ colour);
      for (std::size_t i = 0; i < stencil.shape.half; i += lanes) {
        auto value = load<lanes>(&r(row.first + i));
        if (!neighbours_are_zero) value += row.template inflow<lanes>(i);
        auto diagonal = row.template diagonal<lanes>(i, shift);
        if (jacobian.data() != nullptr) diagonal += load<lanes>(&jacobian(row.first + i));
        store<lanes>(&e(row.first + i), value / diagonal);
      }
    }
  }
};

/// The defect after one sweep from zero. It lies on the red points, and is the inflow from the
/// black ones.
template <int Sides>
struct RowDefect {
  static constexpr auto label = "fracheat::Rows::defect";
  RowStencilView<float> stencil;
  View<const float*> e;
  View<float*> defect;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range rows) const {
    constexpr int lanes = row_lanes<Bytes>;
    for (std::size_t k = rows.first; k < rows.end; ++k) {
      const HalfRow<float, Sides> row(stencil, e.data(), k, stencil.rows(k).red_half);
      for (std::size_t i = 0; i < stencil.shape.half; i += lanes)
        store<lanes>(&defect(row.first + i), row.template inflow<lanes>(i));
    }
  }
};

}  // namespace fracheat::detail
