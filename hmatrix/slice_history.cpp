#include "hmatrix/slice_history.hpp"

#include <algorithm>

#include "hmatrix/leaf_kernels.hpp"
#include "operators/launch.hpp"

namespace fracheat::detail {
namespace {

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
FRACHEAT_INLINE void store_slices(const Slices<Count>& slices, std::size_t place,
                                  const Pack<double, Lanes>* values) {
  FRACHEAT_UNROLL
  for (int m = 0; m < Count; ++m) store<Lanes>(slices[m] + place, values[m]);
}

struct SubtractBehind {
  static constexpr auto label = "fracheat::SliceHistory::subtract_behind";
  HMatrixView<double> matrix;
  std::size_t leaf;
  Slices<window_size> window;
  Slices<leaf_size> rows;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    const double* columns = matrix[leaf].behind;
    for (auto place = groups.first * group_size; place < groups.end * group_size; place += lanes) {
      Pack<double, lanes> y[leaf_size];
      FRACHEAT_UNROLL
      for (int m = 0; m < leaf_size; ++m) y[m] = stream<lanes, Intent::write>(rows[m] + place);
      State<double, lanes>::subtract_columns(
          columns, window_size, y,
          [&](int j) FRACHEAT_INLINE_LAMBDA { return stream<lanes>(window[j] + place); });
      store_slices<lanes, leaf_size>(rows, place, y);
    }
  }
};

struct LookAhead {
  static constexpr auto label = "fracheat::SliceHistory::look_ahead";
  HMatrixView<double> matrix;
  std::size_t leaf;
  Slices<window_size> window;
  Slices<leaf_size> rows;
  View<double**> state;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    const Leaf<double> present = matrix[leaf];
    const Leaf<double> next = matrix[leaf + 1];
    for (auto place = groups.first * group_size; place < groups.end * group_size; place += lanes) {
      const State<double, lanes> own(&state(place / group_size, place % group_size),
                                     state.extent(1));
      Pack<double, lanes> x[window_size];
      FRACHEAT_UNROLL
      for (int j = 0; j < window_size; ++j) x[j] = stream<lanes>(window[j] + place);
      FRACHEAT_UNROLL
      for (int m = 0; m < leaf_size; ++m) prefetch<Intent::write>(rows[m], place);
      own.absorb(present, x);
      Pack<double, lanes> y[leaf_size]{};
      own.subtract_history(next, y);
      store_slices<lanes, leaf_size>(rows, place, y);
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
    for (auto place = blocks.first * SliceHistory::block_size; place < end && place < right.size();
         place += group_size) {
      Pack<double, lanes> sum[packs];
      Pack<double, lanes> guess[packs]{};
      FRACHEAT_UNROLL
      for (int p = 0; p < packs; ++p) sum[p] = load<lanes>(own + place + p * lanes);
      for (int back = 0; back < count; ++back) {
        FRACHEAT_UNROLL
        for (int p = 0; p < packs; ++p) {
          const auto past = load<lanes>(recent.slices[back] + place + p * lanes);
          sum[p] -= recent.weights[back] * past;
          if constexpr (Guess) guess[p] += guess_weights[back] * past;
        }
      }
      FRACHEAT_UNROLL
      for (int p = 0; p < packs; ++p) {
        store<lanes>(&right(place + p * lanes), sum[p]);
        if constexpr (Guess) {
          store<lanes>(own + place + p * lanes, guess[p]);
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
std::size_t stride_for(std::size_t places) {
  constexpr std::size_t line = 8;
  constexpr std::size_t page = 512;
  return places < page ? places + line : round_up(places + line, page) - line;
}

Range groups_of(Range places) { return {places.first / group_size, places.end / group_size}; }

}  // namespace

SliceHistory::SliceHistory(const HMatrix<double>& matrix, std::size_t places, Device& device)
    : matrix_(matrix),
      places_(places),
      ring_size_(std::min(full_ring, round_up(matrix.steps, leaf_size) + overlap)),
      stride_(stride_for(places)),
      ring_(device.allocate<double>(ring_size_ * stride_)),
      state_(device.allocate<double>(std::max(matrix.state_slots, 1) * places)) {}

double SliceHistory::bytes_needed(double places, double steps, double slots) {
  return sizeof(double) * places * (std::min<double>(full_ring, steps + window_size) + slots);
}

const double* SliceHistory::diagonal_entry(std::size_t step) const noexcept {
  const LeafRecord& leaf = matrix_.leaves[(step - 1) / leaf_size - matrix_.first_leaf];
  const std::size_t row = (step - 1) % leaf_size;
  return &matrix_.values[leaf.first_value + (matrix_.columns_behind + row) * leaf_size + row];
}

/// Those before step 0 are other slices of the ring, which are finite and get no weight.
template <int Count>
auto SliceHistory::slices(std::size_t last) const {
  Slices<Count> result;
  std::size_t position = last % ring_size_;
  for (int i = Count; i-- > 0;) {
    result[i] = ring_.data() + position * stride_;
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
  const Range own = places(blocks);
  for (std::size_t step = 0; step < ring_size_; ++step) {
    std::ranges::fill(slice(step).subspan(own.first, own.size()), 0);
  }
  const std::size_t slots = state_.size() / places_;
  std::ranges::fill(state_.subspan(own.first * slots, own.size() * slots), 0);
}

void SliceHistory::subtract_behind(std::size_t leaf, Range blocks, Queue queue) const {
  launch(queue, groups_of(places(blocks)),
         SubtractBehind{HMatrixView(matrix_), leaf, slices<window_size>(leaf * leaf_size),
                        slices<leaf_size>((leaf + 1) * leaf_size)});
}

void SliceHistory::look_ahead(std::size_t leaf, Range blocks, Queue queue) const {
  launch(queue, groups_of(places(blocks)),
         LookAhead{HMatrixView(matrix_), leaf, slices<window_size>(leaf * leaf_size),
                   slices<leaf_size>((leaf + 2) * leaf_size),
                   view(state_, state_.size() / places_ * group_size)});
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
