#include "hmatrix/sweep/slice_history.hpp"

#include <algorithm>

#include "hmatrix/sweep/leaf_kernels.hpp"
#include "support/launch.hpp"

namespace fracheat::detail {
namespace {

constexpr std::size_t line = 8;
constexpr std::size_t full_ring = 2 * leaf_size + SliceHistory::depth;

/// Successive slices of the ring.
template <int Count>
using Slices = Kokkos::Array<double*, Count>;

/// A kernel reads more slices at once than the processor's own prefetcher follows.
template <int Lanes, Intent For = Intent::read>
FRACHEAT_INLINE Pack<double, Lanes> stream(const double* from) {
  prefetch<For>(from, 32);
  return load<Lanes>(from);
}

template <int Lanes, int Count>
FRACHEAT_INLINE void store_slices(const Slices<Count>& slices, std::size_t index,
                                  const Pack<double, Lanes>* values) {
  FRACHEAT_UNROLL
  for (int m = 0; m < Count; ++m) store<Lanes>(slices[m] + index, values[m]);
}

struct SubtractBehind {
  static constexpr auto label = "fracheat::SliceHistory::subtract_behind";
  HMatrixView<double> matrix;
  std::size_t leaf;
  Slices<window_size> window;
  Slices<leaf_size> rows;
  std::size_t indices;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    const double* columns = matrix[leaf].behind;
    const std::size_t end = groups.end * group_size < indices ? groups.end * group_size : indices;
    for (auto index = groups.first * group_size; index < end; index += lanes) {
      Pack<double, lanes> y[leaf_size];
      FRACHEAT_UNROLL
      for (int m = 0; m < leaf_size; ++m) y[m] = stream<lanes, Intent::write>(rows[m] + index);
      State<double, lanes>::subtract_columns(
          columns, window_size, y,
          [&](int j) FRACHEAT_INLINE_LAMBDA { return stream<lanes>(window[j] + index); });
      store_slices<lanes, leaf_size>(rows, index, y);
    }
  }
};

struct LookAhead {
  static constexpr auto label = "fracheat::SliceHistory::look_ahead";
  HMatrixView<double> matrix;
  std::size_t leaf;
  Slices<window_size> window;
  Slices<leaf_size> rows;
  std::size_t indices;
  View<double***> state;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    const Leaf<double> present = matrix[leaf];
    const Leaf<double> next = matrix[leaf + 1];
    const std::size_t end = groups.end * group_size < indices ? groups.end * group_size : indices;
    for (auto index = groups.first * group_size; index < end; index += lanes) {
      const State<double, lanes> own(&state(index / group_size, 0, index % group_size),
                                     state.extent(1) * group_size);
      Pack<double, lanes> x[window_size];
      FRACHEAT_UNROLL
      for (int j = 0; j < window_size; ++j) x[j] = stream<lanes>(window[j] + index);
      FRACHEAT_UNROLL
      for (int m = 0; m < leaf_size; ++m) prefetch<Intent::write>(rows[m], index);
      own.absorb(present.far.write, x);
      own.rebase(next);
      Pack<double, lanes> y[leaf_size]{};
      own.subtract_history(next, y);
      store_slices<lanes, leaf_size>(rows, index, y);
    }
  }
};

template <bool Guess>
struct RightSide {
  static constexpr auto label = "fracheat::SliceHistory::right_side";
  RecentSteps recent;
  double* own;
  Kokkos::Array<double, leaf_size> guess_weights;
  int count;
  View<double*> right;
  View<double*> largest;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range blocks) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    constexpr int packs = group_size / lanes;
    const std::size_t end = blocks.end * SliceHistory::block_size;
    Largest<double, lanes> size;
    for (auto index = blocks.first * SliceHistory::block_size; index < end && index < right.size();
         index += group_size) {
      Pack<double, lanes> sum[packs];
      Pack<double, lanes> guess[packs]{};
      FRACHEAT_UNROLL
      for (int p = 0; p < packs; ++p) sum[p] = load<lanes>(own + index + p * lanes);
      for (int back = 0; back < count; ++back) {
        FRACHEAT_UNROLL
        for (int p = 0; p < packs; ++p) {
          const auto past = load<lanes>(recent.slices[back] + index + p * lanes);
          sum[p] -= recent.weights[back] * past;
          if constexpr (Guess) guess[p] += guess_weights[back] * past;
        }
      }
      FRACHEAT_UNROLL
      for (int p = 0; p < packs; ++p) {
        store<lanes>(&right(index + p * lanes), sum[p]);
        if constexpr (Guess) {
          store<lanes>(own + index + p * lanes, guess[p]);
          size.add(sum[p]);
        }
      }
    }
    if constexpr (Guess) largest(blocks.first) = size.value();
  }
};

/// A long slice begins one cache line earlier in its page than the one before. So slices share no
/// cache set, and a load from an earlier slice is not mistaken, by the low bits of its address, for
/// one that must wait for a store just made to a later slice.
std::size_t stride_for(std::size_t indices) {
  constexpr std::size_t page = 512;
  if (indices <= group_size) return indices;
  return indices < page ? indices + line : round_up(indices + line, page) - line;
}

Range groups_of(Range indices) {
  return {indices.first / group_size, divide_up(indices.end, group_size)};
}

}  // namespace

SliceHistory::SliceHistory(const HMatrix<double>& matrix, std::size_t indices, Device& device,
                           std::size_t ghosts)
    : matrix_(matrix),
      indices_(indices),
      ring_size_(std::min(full_ring, round_up(matrix.steps, leaf_size) + overlap)),
      // With half a group of points, right_side reads on into the next slice. So the ring then has
      // a spare slice at its end.
      ring_(device.field<double>(
          "march::slices", {ring_size_ + (indices % group_size > 0 ? 1 : 0),
                            stride_for(indices + round_up(ghosts, group_size)) / line, line})),
      state_(device.field<double>("march::far_field",
                                  {divide_up(indices, group_size), slots(), group_size})) {
  std::ranges::fill(ring_.values().subspan(ring_size_ * stride()), 0);
  for (std::size_t step = 0; step < ring_size_; ++step)
    std::fill_n(slice(step).data() + indices, ghosts, 0);
}

double SliceHistory::bytes_needed(double indices, double steps, double slots) {
  return sizeof(double) * indices * (std::min<double>(full_ring, steps + window_size) + slots);
}

const double* SliceHistory::diagonal_entry(std::size_t step) const noexcept {
  const LeafRecord& leaf = matrix_.leaves[(step - 1) / leaf_size - matrix_.first_leaf];
  const std::size_t row = (step - 1) % leaf_size;
  return &matrix_.values[leaf.first_value + (matrix_.columns_behind + row) * leaf_size + row];
}

/// The slices of the `Count` steps up to `last`. Steps before 0 wrap round to other slices of the
/// ring, whose values are finite and have a weight of 0.
template <int Count>
auto SliceHistory::slices(std::size_t last) const {
  Slices<Count> result;
  std::size_t position = last % ring_size_;
  for (int i = Count; i-- > 0;) {
    result[i] = ring_.data + position * stride();
    position = (position == 0 ? ring_size_ : position) - 1;
  }
  return result;
}

RecentSteps SliceHistory::recent(std::size_t step) const noexcept {
  RecentSteps recent{
      .slices = {}, .weights = {}, .count = static_cast<int>((step - 1) % leaf_size)};
  const auto before = slices<leaf_size - 1>(step - 1);
  const double* entry = diagonal_entry(step);
  for (int back = 0; back < leaf_size - 1; ++back) {
    recent.slices[back] = before[leaf_size - 2 - back];
    if (back < recent.count) recent.weights[back] = *(entry -= leaf_size);
  }
  return recent;
}

void SliceHistory::clear(Range blocks) const {
  const Range own = indices(blocks);
  for (std::size_t step = 0; step < ring_size_; ++step) {
    std::ranges::fill(slice(step).subspan(own.first, own.size()), 0);
  }
  std::ranges::fill(
      state().subspan(own.first * slots(), round_up(own.size(), group_size) * slots()), 0);
}

void SliceHistory::subtract_behind(std::size_t leaf, Range blocks, Queue queue) const {
  launch(queue, groups_of(indices(blocks)),
         SubtractBehind{HMatrixView(matrix_), leaf, slices<window_size>(leaf * leaf_size),
                        slices<leaf_size>((leaf + 1) * leaf_size), indices_});
}

void SliceHistory::look_ahead(std::size_t leaf, Range blocks, Queue queue) const {
  launch(queue, groups_of(indices(blocks)),
         LookAhead{HMatrixView(matrix_), leaf, slices<window_size>(leaf * leaf_size),
                   slices<leaf_size>((leaf + 2) * leaf_size), indices_, view(state_)});
}

void SliceHistory::right_side(std::size_t step, Range blocks, std::span<double> right,
                              Extrapolation guess, Queue queue) const {
  const auto run = [&]<bool Guess>(RightSide<Guess> kernel) {
    kernel.recent = recent(step);
    kernel.own = slice(step).data();
    kernel.count = std::max(kernel.recent.count, guess.slices);
    kernel.right = view(right);
    kernel.largest = view(guess.largest);
    double binomial = -1;
    for (int back = 0; back < guess.slices; ++back) {
      kernel.guess_weights[back] = binomial *=
          -static_cast<double>(guess.slices - back) / (back + 1);
    }
    launch(queue, blocks, kernel);
  };
  if (guess.slices > 0) {
    run(RightSide<true>{});
  } else {
    run(RightSide<false>{});
  }
}

}  // namespace fracheat::detail
