#pragma once

#include "multigrid/kernels/row_kernels.hpp"
#include "operators/space/sliced_ellpack.hpp"

// Restriction and interpolation between slices that are held as rows.

namespace fracheat::detail {

/// For each row of one level, the rows of the other that it draws on, by their first storage index.
struct AcrossRows {
  View<const std::size_t*> starts;
  View<const int*> rows;
  View<const float*> weights;

  explicit AcrossRows(const DeviceMatrix<float>& matrix)
      : starts(view(matrix.starts)), rows(view(matrix.columns)), weights(view(matrix.values)) {}
};

/// A RowTransfer, with room to work in.
struct RowTransferView {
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

/// The transposed interpolation.
struct RowRestrict {
  static constexpr auto label = "fracheat::Rows::restrict";
  RowStencilView<float> stencil;
  AcrossRows across;
  RowTransferView transfer;
  View<const float*> fine;
  View<float*> coarse;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range coarse_rows) const {
    constexpr int lanes = row_lanes<Bytes>;
    const std::size_t width = transfer.coarse.half;
    float* __restrict natural = &transfer.scratch(coarse_rows.first, 0);
    float* sums = natural + 2 * width;
    for (std::size_t k = coarse_rows.first; k < coarse_rows.end; ++k) {
      for (std::size_t i = 0; i < 2 * width; i += lanes)
        store<lanes>(natural + i, Pack<float, lanes>{});
      for (std::size_t i = 0; i < stencil.shape.pitch(); i += 2 * lanes) {
        Pack<float, lanes> sum[2]{};
        for (std::size_t entry = across.starts(k); entry < across.starts(k + 1); ++entry) {
          const float* from = &fine(across.rows(entry) + i);
          sum[0] += across.weights(entry) * load<lanes>(from);
          sum[1] += across.weights(entry) * load<lanes>(from + lanes);
        }
        store<lanes>(sums + i, sum[0]);
        store<lanes>(sums + i + lanes, sum[1]);
      }
      for (std::size_t n = 0; n < transfer.runs.size(); ++n) {
        const RowTransfer::Run run = transfer.runs(n);
        add_products(natural + run.coarse, &transfer.weights(run.first_weight), sums + run.fine,
                     run.count);
      }
      float* __restrict out = &coarse(2 * width * k);
      for (std::size_t i = 0; i < width; ++i) {
        out[i] = natural[2 * i];
        out[width + i] = natural[2 * i + 1];
      }
    }
  }
};

/// e += the interpolated coarse correction, on the black points: the next sweep overwrites the red.
struct RowInterpolate {
  static constexpr auto label = "fracheat::Rows::interpolate";
  RowStencilView<float> stencil;
  AcrossRows across;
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
        for (std::size_t entry = across.starts(k); entry < across.starts(k + 1); ++entry) {
          const float* from = &coarse_e(across.rows(entry) + i);
          const float weight = across.weights(entry);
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
