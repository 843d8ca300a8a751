#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <fracheat/problem.hpp>

#include "operators/data/sampling.hpp"
#include "operators/space/domain.hpp"
#include "operators/space/layout.hpp"

namespace fracheat::detail {

/// The right-hand side F of D u + A u = F: the source, and what the boundary data add to it.
/// With a host's matrices, it is the load over SpatialOperator::divisor.
///
/// It refers to the problem and to the times, which are those of the steps from 1 on.
class Forcing {
 public:
  Forcing(const Problem& problem, const Domain& domain, const Layout& layout,
          std::span<const double> times, const ForRanges& for_ranges);

  /// Whether the problem has no forcing at all.
  [[nodiscard]] static bool is_zero(const Problem& problem);
  /// A bound on the number of its `products`. Nothing if the source or a face has a `rest`.
  [[nodiscard]] static std::optional<std::size_t> count_products(const Problem& problem);

  /// Sets values[m * indices.size() + i] for some steps and storage indices. Any thread may call
  /// it.
  void sample(Range steps, Range indices, std::span<double> values) const;
  /// All but the `rest` of the data, by step from 1 on and by storage index. Products whose time
  /// factors are multiples of each other are joined, alike on all ranks.
  [[nodiscard]] std::vector<SampledProduct> products(const Layout& layout) const;

 private:
  struct Face {
    /// In increasing order. One may stand several times.
    std::vector<std::size_t> indices;
    Sampler data;
  };

  Sampler source_;
  std::vector<Face> faces_;
};

/// The number that `base` must be multiplied by to give `values`, to rounding, if there is one.
std::optional<double> find_ratio(std::span<const double> values, std::span<const double> base);

}  // namespace fracheat::detail
