// What one core can do, to hold the kernels against. This file is compiled for the host's
// processor.

#include <cblas.h>

#include <string>
#include <vector>

#include "perf/slices.hpp"
#include "perf/work.hpp"

namespace fracheat::perf {
namespace {

#if defined(__AVX512F__)
constexpr int vector_bytes = 64;
#elif defined(__AVX__)
constexpr int vector_bytes = 32;
#else
constexpr int vector_bytes = 16;
#endif

/// Enough independent chains to fill two pipelines, and few enough for sixteen registers.
template <class Real>
void multiply_add(benchmark::State& state) {
  using Vector [[gnu::vector_size(vector_bytes)]] = Real;
  constexpr int chains = 12;
  constexpr int rounds = 4096;
  measure(state, {.flops = 2.0 * chains * rounds * vector_bytes / sizeof(Real)}, [] {
    const volatile Real half = 0.5;  // Hidden from the compiler, which could fold the loop.
    const Vector factor = Vector{} + half;
    Vector values[chains];
    for (int c = 0; c < chains; ++c) values[c] = factor * static_cast<Real>(c);
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
      for (Vector& value : values) value = value * factor + factor;
    }
    Vector sum{};
    for (const Vector& value : values) sum += value;
    benchmark::DoNotOptimize(sum);
  });
}

void dgemm(benchmark::State& state) {
  constexpr int n = 768;
  openblas_set_num_threads(1);
  const std::vector<double> factor(std::size_t{n} * n, 1.0 / 3);
  std::vector<double> product(factor.size());
  measure(state, {.flops = 2.0 * n * n * n}, [&] {
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, factor.data(), n,
                factor.data(), n, 0, product.data(), n);
  });
  state.SetLabel(std::string("OpenBLAS for ") + openblas_get_corename());
}

/// y += x / 2, on arrays of so many bytes together.
void stream(benchmark::State& state) {
  const Slices arrays(2, state.range(0) / (2 * sizeof(double)));
  const auto x = arrays[0];
  const auto y = arrays[1];
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = y[i] = 1;
  measure(state, {.bytes = 3.0 * static_cast<double>(x.size_bytes())}, [&] {
    for (std::size_t i = 0; i < x.size(); ++i) y[i] += x[i] / 2;
  });
}

BENCHMARK(multiply_add<double>)->Name("limit/FMA/double");
BENCHMARK(multiply_add<float>)->Name("limit/FMA/single");
BENCHMARK(dgemm)->Name("limit/DGEMM/double");
BENCHMARK(stream)->Name("limit/cache")->Arg(1 << 18);
BENCHMARK(stream)->Name("limit/memory")->Arg(1 << 28);

}  // namespace
}  // namespace fracheat::perf
