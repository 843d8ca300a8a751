#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <fracheat/problem.hpp>

#include "operators/layout.hpp"
#include "operators/sampling.hpp"
#include "operators/stencil.hpp"

namespace fracheat::detail {

/// The right-hand side F of D u + A u = F: the source, and what the boundary data add to it.
/// It refers to the problem and to the times, which are those of the steps from 1 on.
class Forcing {
 public:
  Forcing(const Problem& problem, const Stencil& stencil, const Layout& layout,
          std::span<const double> times, const ForRanges& for_ranges);

  /// The source alone, on the unknowns of a host's matrices in their order.
  Forcing(const SpaceTimeFunction& source, std::size_t size, std::span<const double> times,
          const ForRanges& for_ranges);

  /// Whether the problem has no forcing at all.
  [[nodiscard]] static bool is_zero(const Problem& problem);

  /// Sets values[m * places.size() + i] for some steps and places. Any thread may call it.
  void sample(Range steps, Range places, std::span<double> values) const;

 private:
  struct Face {
    /// In increasing order.
    std::vector<std::size_t> places;
    Sampler data;
  };

  Sampler source_;
  std::vector<Face> faces_;
};

}  // namespace fracheat::detail
