// fresh_memory MEGABYTES
//
// The limit for any solver that keeps every step: prints the seconds that it takes just to write so
// much memory for the first time. OMP_NUM_THREADS sets the threads.

#include <benchmark/benchmark.h>
#include <omp.h>

#include <cstdio>
#include <exception>
#include <stdexcept>

#include "perf/arguments.hpp"
#include "perf/slices.hpp"

int main(int argc, char** argv) try {
  using namespace fracheat::perf;  // NOLINT(google-build-using-namespace)
  if (argc != 2) throw std::invalid_argument("usage: fresh_memory MEGABYTES");
  const auto count = static_cast<std::size_t>(parse("MEGABYTES", argv[1], 1e-5, 1e7) * 1e6 / 8);
  const double start = omp_get_wtime();
  const Slices memory(1, count);
  double* values = memory[0].data();
#pragma omp parallel for
  for (std::size_t i = 0; i < count; ++i) values[i] = 1;
  benchmark::DoNotOptimize(values);
  std::printf("%.6f\n", omp_get_wtime() - start);
} catch (const std::exception& error) {
  std::fprintf(stderr, "fresh_memory: %s\n", error.what());
  return 2;
}
