#pragma once

#include <Kokkos_Macros.hpp>

#include <cstddef>
#include <cstring>
#include <type_traits>
#include <utility>

#include "support/prefetch.hpp"

// Kernels are written once over Pack<Real, Lanes>: a vector register on a processor, and a plain
// number on a GPU. All of it is inlined into launch.hpp's entry point for one instruction set.

#if defined(__CUDACC__) || defined(__HIPCC__)
#define FRACHEAT_UNROLL
#elif defined(__clang__)
#define FRACHEAT_VECTORS
#define FRACHEAT_UNROLL _Pragma("unroll")
#else
#define FRACHEAT_VECTORS
#ifdef __SANITIZE_ADDRESS__
#define FRACHEAT_UNROLL
#else
#define FRACHEAT_UNROLL _Pragma("GCC unroll 32")
#endif
#endif

#define FRACHEAT_INLINE KOKKOS_FORCEINLINE_FUNCTION

// For a lambda that handles packs. Left as a call, it would be compiled for the wrong vectors.
#ifdef FRACHEAT_VECTORS
#define FRACHEAT_INLINE_LAMBDA __attribute__((always_inline))
#else
#define FRACHEAT_INLINE_LAMBDA
#endif

namespace fracheat::detail {

template <class Real, int Lanes>
struct PackOf {
#ifdef FRACHEAT_VECTORS
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias.
  typedef Real type __attribute__((vector_size(Lanes * sizeof(Real))));
#endif
};
template <class Real>
struct PackOf<Real, 1> {
  using type = Real;
};

template <class Real, int Lanes>
using Pack = typename PackOf<Real, Lanes>::type;

/// How many numbers fill a register of so many bytes. 0 bytes stands for no vectors.
template <class Real, int Bytes>
inline constexpr int lanes_in = Bytes == 0 ? 1 : Bytes / static_cast<int>(sizeof(Real));

template <int Lanes, class Real>
FRACHEAT_INLINE Pack<Real, Lanes> load(const Real* from) {
  if constexpr (Lanes == 1) {
    return *from;
  } else {
    Pack<Real, Lanes> pack;
    std::memcpy(&pack, from, sizeof pack);
    return pack;
  }
}

template <class Real, std::size_t... Lane>
FRACHEAT_INLINE Pack<Real, sizeof...(Lane)> gather(const Real* from, const int* indices,
                                                   std::index_sequence<Lane...> /*lanes*/) {
  return Pack<Real, sizeof...(Lane)>{from[static_cast<unsigned>(indices[Lane])]...};
}

/// The numbers at some indices. Plain loads serve: gather instructions are slower on many
/// processors.
template <int Lanes, class Real>
FRACHEAT_INLINE Pack<Real, Lanes> gather(const Real* from, const int* indices) {
  return gather(from, indices, std::make_index_sequence<Lanes>());
}

template <class To, int Lanes, class P>
FRACHEAT_INLINE Pack<To, Lanes> convert(const P& pack) {
  if constexpr (Lanes == 1) {
    return static_cast<To>(pack);
  } else {
#ifdef FRACHEAT_VECTORS
    return __builtin_convertvector(pack, Pack<To, Lanes>);
#endif
  }
}

/// Stores a pack, rounded to the type of the memory.
template <int Lanes, class Real, class P>
FRACHEAT_INLINE void store(Real* to, const P& pack) {
  const Pack<Real, Lanes> rounded = convert<Real, Lanes>(pack);
  if constexpr (Lanes == 1) {
    *to = rounded;
  } else {
    std::memcpy(to, &rounded, sizeof rounded);
  }
}

#ifdef FRACHEAT_VECTORS
template <std::size_t First, class P, std::size_t... Lane>
FRACHEAT_INLINE P zip(const P& a, const P& b, std::index_sequence<Lane...> /*lanes*/) {
  return __builtin_shufflevector(a, b, (First + Lane / 2 + Lane % 2 * sizeof...(Lane))...);
}
#endif

/// Shuffles the numbers of the first half of `Count` packs perfectly with those of the second.
template <int Lanes, int Count, class P>
FRACHEAT_INLINE void interleave([[maybe_unused]] P* packs) {
#ifdef FRACHEAT_VECTORS
  constexpr auto lanes = std::make_index_sequence<Lanes>();
  P zipped[Count];
  FRACHEAT_UNROLL
  for (int i = 0; i < Count / 2; ++i) {
    zipped[2 * i] = zip<0>(packs[i], packs[i + Count / 2], lanes);
    zipped[2 * i + 1] = zip<Lanes / 2>(packs[i], packs[i + Count / 2], lanes);
  }
  FRACHEAT_UNROLL
  for (int i = 0; i < Count; ++i) packs[i] = zipped[i];
#endif
}

/// Transposes the square of numbers in `Lanes` successive packs.
template <int Lanes, class P>
FRACHEAT_INLINE void transpose([[maybe_unused]] P* rows) {
  if constexpr (Lanes >= 2) interleave<Lanes, Lanes>(rows);
  if constexpr (Lanes >= 4) interleave<Lanes, Lanes>(rows);
  if constexpr (Lanes >= 8) interleave<Lanes, Lanes>(rows);
  if constexpr (Lanes >= 16) interleave<Lanes, Lanes>(rows);
}

/// `x`, but 0 in the lanes where it is smaller in magnitude than `bound`.
template <class P>
FRACHEAT_INLINE P drop_below(const P& x, const P& bound) {
  return (x > -x ? x : -x) < (bound > -bound ? bound : -bound) ? P{} : x;
}

/// The largest magnitude among the packs that it is shown; NaN if any number was not finite.
template <class Real, int Lanes>
class Largest {
 public:
  FRACHEAT_INLINE void add(const Pack<Real, Lanes>& x) {
    high_ = x > high_ ? x : high_;
    low_ = x < low_ ? x : low_;
    poison_ += x * Real{0};
  }

  [[nodiscard]] FRACHEAT_INLINE Real value() const {
    Real sizes[Lanes];
    store<Lanes>(sizes, (high_ > -low_ ? high_ : -low_) + poison_);
    Real result = 0;
    Real poison = 0;
    for (const Real size : sizes) {
      result = size > result ? size : result;
      poison += size * 0;
    }
    return result + poison;
  }

 private:
  Pack<Real, Lanes> high_{};
  Pack<Real, Lanes> low_{};
  Pack<Real, Lanes> poison_{};
};

}  // namespace fracheat::detail
