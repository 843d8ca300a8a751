#include "support/dense.hpp"

#include "support/launch.hpp"

namespace fracheat::detail {
namespace {

struct CombineVectors {
  static constexpr auto label = "fracheat::Dense::combine";
  Combination of;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range items) const {
    constexpr int at_once = 4;
    const std::size_t blocks = divide_up(of.length, Combination::entries_in_item);
    for (std::size_t item = items.first; item < items.end; ++item) {
      const Range entries = nth_part(item % blocks, Combination::entries_in_item, of.length);
      const Range outputs = nth_part(item / blocks, Combination::outputs_in_item, of.out.size());
      std::size_t k = outputs.first;
      for (; k + at_once <= outputs.end; k += at_once) fill<Bytes, at_once>(k, entries);
      for (; k < outputs.end; ++k) fill<Bytes, 1>(k, entries);
    }
  }

  template <int Bytes, int Outputs>
  FRACHEAT_INLINE void fill(std::size_t k, Range entries) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    constexpr int packs = (Bytes == 64 && Outputs > 1 ? 16 : 8) / Outputs;
    std::size_t i = entries.first;
    for (; i + packs * lanes <= entries.end; i += packs * lanes)
      in_registers<lanes, packs, Outputs>(k, i);
    for (; i + lanes <= entries.end; i += lanes) in_registers<lanes, 1, Outputs>(k, i);
    for (; i < entries.end; ++i) in_registers<1, 1, Outputs>(k, i);
  }

  template <int Lanes, int Packs, int Outputs>
  FRACHEAT_INLINE void in_registers(std::size_t k, std::size_t i) const {
    constexpr int line = 8;
    // The outputs lie too far apart for the processor to foresee the next.
    for (std::size_t next = k + Outputs; next < k + 2 * Outputs && next < of.out.size(); ++next) {
      for (int at = 0; at < Packs * Lanes; at += line)
        prefetch<Intent::write>(of.out[next], i + at);
    }
    Pack<double, Lanes> sums[Outputs][Packs]{};
    const double* factors = of.factors + k * of.out_stride;
    for (const double* in : of.in) {
      FRACHEAT_UNROLL
      for (int p = 0; p < Packs; ++p) {
        const auto x = load<Lanes>(in + i + p * Lanes);
        FRACHEAT_UNROLL
        for (int o = 0; o < Outputs; ++o) sums[o][p] += factors[o * of.out_stride] * x;
      }
      factors += of.in_stride;
    }
    FRACHEAT_UNROLL
    for (int o = 0; o < Outputs; ++o) {
      double* out = of.out[k + o] + i;
      FRACHEAT_UNROLL
      for (int p = 0; p < Packs; ++p) store<Lanes>(out + p * Lanes, sums[o][p]);
    }
  }
};

struct MultiplyVectors {
  static constexpr auto label = "fracheat::Dense::inner products";
  InnerProducts of;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range items) const {
    constexpr int vectors = Bytes == 64 ? 4 : 2;
    constexpr int others = 4;
    for (std::size_t item = items.first; item < items.end; ++item) {
      for (std::size_t j = 0; j < of.vectors.size(); j += vectors) {
        for (std::size_t k = 0; k < of.others.size(); k += others)
          in_registers<lanes_in<double, Bytes>, vectors, others>(item, j, k);
      }
    }
  }

  /// Beyond the end of either list, it repeats the last.
  template <int Lanes, int Vectors, int Others>
  FRACHEAT_INLINE void in_registers(std::size_t item, std::size_t j, std::size_t k) const {
    const auto within = [](std::size_t n, auto list) {
      return n < list.size() ? n : list.size() - 1;
    };
    const double* vectors[Vectors];
    const double* others[Others];
    for (int v = 0; v < Vectors; ++v) vectors[v] = of.vectors[within(j + v, of.vectors)];
    for (int o = 0; o < Others; ++o) others[o] = of.others[within(k + o, of.others)];
    Pack<double, Lanes> sums[Vectors][Others]{};
    const Range entries = nth_part(item, InnerProducts::entries_in_item, of.weights.size());
    for (std::size_t i = entries.first; i < entries.end; i += Lanes) {
      FRACHEAT_UNROLL
      for (int v = 0; v < Vectors; ++v) {
        const auto x = load<Lanes>(vectors[v] + i) * load<Lanes>(&of.weights[i]);
        FRACHEAT_UNROLL
        for (int o = 0; o < Others; ++o) sums[v][o] += x * load<Lanes>(others[o] + i);
      }
    }
    FRACHEAT_UNROLL
    for (int n = 0; n < Vectors * Others; ++n) {
      double terms[Lanes];
      store<Lanes>(terms, sums[n / Others][n % Others]);
      double sum = 0;
      for (const double term : terms) sum += term;
      const std::size_t other = item * of.others.size() + within(k + n % Others, of.others);
      of.sums[other * of.vectors.size() + within(j + n / Others, of.vectors)] = sum;
    }
  }
};

}  // namespace

void Combination::run(Range some, Queue queue) const { launch(queue, some, CombineVectors{*this}); }

void InnerProducts::run(Range some, Queue queue) const {
  launch(queue, some, MultiplyVectors{*this});
}

}  // namespace fracheat::detail
