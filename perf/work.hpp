#pragma once

#include <benchmark/benchmark.h>

namespace fracheat::perf {

/// The useful work of one iteration of a benchmark. A kernel gives what should bound it: its
/// operations, or else the bytes that it cannot avoid moving.
struct Work {
  double unknowns = 0;
  double flops = 0;
  double bytes = 0;
};

/// Times `body`, and reports its work as rates.
template <class Body>
void measure(benchmark::State& state, Work work, Body body) {
  for ([[maybe_unused]] auto iteration : state) {
    body();
    benchmark::ClobberMemory();
  }
  constexpr auto rate = benchmark::Counter::kIsIterationInvariantRate;
  state.counters["unknowns"] = {work.unknowns, rate};
  state.counters["flops"] = {work.flops, rate};
  state.counters["bytes"] = {work.bytes, rate};
}

}  // namespace fracheat::perf
