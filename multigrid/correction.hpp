#pragma once

#include "multigrid/stopping.hpp"
#include "operators/pack.hpp"
#include "operators/range.hpp"

namespace fracheat::detail {

/// u += scale e on whole groups of places of a slice.
template <int Bytes, class Real>
FRACHEAT_INLINE Sizes add_correction(const Real* e, double scale, double* u, Range places) {
  constexpr int lanes = lanes_in<double, Bytes>;
  Largest<double, lanes> correction;
  Largest<double, lanes> solution;
  for (std::size_t i = places.first; i < places.end; i += lanes) {
    const auto change = scale * convert<double, lanes>(load<lanes>(e + i));
    const auto sum = load<lanes>(u + i) + change;
    store<lanes>(u + i, sum);
    correction.add(change);
    solution.add(sum);
  }
  return {correction.value(), solution.value()};
}

}  // namespace fracheat::detail
