#pragma once

#include "multigrid/row_kernels.hpp"

// Restriction and interpolation between slices that are held as rows.

namespace fracheat::detail {

/// A RowTransfer in one direction, with room to work in.
struct RowTransferView {
  View<const std::size_t*> starts;
  View<const Sparse::Entry*> entries;
  View<const RowTransfer::Run*> runs;
  View<const float*> weights;
  RowShape coarse;
  /// For each item, a coarse row in its natural order and then a fine row.
  View<float**> scratch;
};

FRACHEAT_INLINE void add_products(float* __restrict to, const float* __restrict a,
                                  const float* __restrict b, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) to[i] += a[i] * b[i];
}

/// The coarse right side after one sweep from zero, when the defect lies on the red points alone
/// and is the inflow from the black ones. Or else the plain restriction of a field.
template <int Sides>
struct RowRestrict {
  static constexpr auto label = "fracheat::RowCycle::restrict";
  RowStencilView<float> stencil;
  RowTransferView transfer;
  View<const float*> e;
  View<float*> coarse_r;
  bool is_plain = false;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range coarse_rows) const {
    constexpr int lanes = row_lanes<Bytes>;
    const std::size_t width = transfer.coarse.half;
    float* __restrict natural = &transfer.scratch(coarse_rows.first, 0);
    float* defect = natural + 2 * width;
    for (std::size_t k = coarse_rows.first; k < coarse_rows.end; ++k) {
      for (std::size_t i = 0; i < transfer.scratch.extent(1); i += lanes) {
        store<lanes>(natural + i, Pack<float, lanes>{});
      }
      for (std::size_t entry = transfer.starts(k); entry < transfer.starts(k + 1); ++entry) {
        const auto fine = static_cast<std::size_t>(transfer.entries(entry).column);
        const auto weight = static_cast<float>(transfer.entries(entry).value);
        if (is_plain) {
          const std::size_t pitch = stencil.shape.pitch();
          for (std::size_t i = 0; i < pitch; ++i) defect[i] += weight * e(fine * pitch + i);
          continue;
        }
        const HalfRow<float, Sides> row(stencil, e.data(), fine, stencil.rows(fine).red_half);
        float* sums = defect + stencil.rows(fine).red_half * stencil.shape.half;
        for (std::size_t i = 0; i < stencil.shape.half; i += lanes) {
          store<lanes>(sums + i, load<lanes>(sums + i) + weight * row.template inflow<lanes>(i));
        }
      }
      for (std::size_t n = 0; n < transfer.runs.size(); ++n) {
        const RowTransfer::Run run = transfer.runs(n);
        add_products(natural + run.coarse, &transfer.weights(run.first_weight), defect + run.fine,
                     run.count);
      }
      float* __restrict out = &coarse_r(2 * width * k);
      for (std::size_t i = 0; i < width; ++i) {
        out[i] = natural[2 * i];
        out[width + i] = natural[2 * i + 1];
      }
    }
  }
};

/// e += the interpolated coarse correction, on the black points: the next sweep overwrites the red.
struct RowInterpolate {
  static constexpr auto label = "fracheat::RowCycle::interpolate";
  RowStencilView<float> stencil;
  RowTransferView transfer;
  View<const float*> coarse_e;
  View<float*> e;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range rows) const {
    constexpr int lanes = row_lanes<Bytes>;
    const std::size_t width = transfer.coarse.half;
    float* __restrict natural = &transfer.scratch(rows.first, 0);
    for (std::size_t k = rows.first; k < rows.end; ++k) {
      for (std::size_t i = 0; i < width; i += lanes) {
        Pack<float, lanes> halves[2]{};
        for (std::size_t entry = transfer.starts(k); entry < transfer.starts(k + 1); ++entry) {
          const float* from = &coarse_e(2 * width * transfer.entries(entry).column + i);
          const auto weight = static_cast<float>(transfer.entries(entry).value);
          halves[0] += weight * load<lanes>(from);
          halves[1] += weight * load<lanes>(from + width);
        }
        interleave<lanes, 2>(halves);
        store<lanes>(natural + 2 * i, halves[0]);
        store<lanes>(natural + 2 * i + lanes, halves[1]);
      }
      for (std::size_t n = 0; n < transfer.runs.size(); ++n) {
        const RowTransfer::Run run = transfer.runs(n);
        if ((run.fine < stencil.shape.half) == (stencil.rows(k).red_half == 0)) continue;
        add_products(&e(k * stencil.shape.pitch() + run.fine), &transfer.weights(run.first_weight),
                     natural + run.coarse, run.count);
      }
    }
  }
};

}  // namespace fracheat::detail
